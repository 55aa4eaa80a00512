import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Toggle } from '../widgets/toggle';

const DEFAULT_STATUS = 500;
const STATUSES = [204, 400, 401, 403, 404, 409, 422, 429, DEFAULT_STATUS, 502, 503, 504];
const FAULTS = { reset: 'Connection reset', hang: 'No reply', truncate: 'Half a reply', garbage: 'Not HTTP' };

interface Props {
  status?: number;
  fault?: string;
  override(fields: object): unknown;
}

/** One click forces a 500, and then any other status or fault can be chosen. */
export function ForceControl({ status, fault, override }: Props): VNode {
  const [isTyping, setTyping] = useState(false);
  const forced = fault ?? status;
  const force = (value: string | number | null): void => {
    const isFault = typeof value === 'string' && value in FAULTS;
    setTyping(false);
    override({ status: isFault || value === null ? null : Number(value), fault: isFault ? value : null });
  };
  return (
    <>
      <Toggle isOn={!!forced} tone="bad" onClick={() => force(forced ? null : DEFAULT_STATUS)}>
        Force {forced ?? DEFAULT_STATUS}
      </Toggle>
      {forced && !isTyping && (
        <select
          aria-label="Forced status or fault"
          value={forced}
          onChange={({ currentTarget: { value } }) => (value ? force(value) : setTyping(true))}
        >
          <optgroup label="Status">
            {[...new Set([...STATUSES, status ?? DEFAULT_STATUS])].sort().map((code) => (
              <option key={code} value={code}>
                {code}
              </option>
            ))}
            <option value="">Another…</option>
          </optgroup>
          <optgroup label="Fault">
            {Object.entries(FAULTS).map(([name, title]) => (
              <option key={name} value={name}>
                {title}
              </option>
            ))}
          </optgroup>
        </select>
      )}
      {forced && isTyping && (
        <form
          class="actions"
          onSubmit={(event) => {
            event.preventDefault();
            force(String(new FormData(event.currentTarget).get('status')));
          }}
        >
          <input ref={focus} name="status" type="number" aria-label="Status to force" min={200} max={999} required />
          <button type="submit">Set</button>
        </form>
      )}
    </>
  );
}

function focus(field: HTMLInputElement | null): void {
  field?.focus();
}
