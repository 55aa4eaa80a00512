import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';

export function Switches({ session, snapshot: { scenario, scopes, recording } }: ViewProps): VNode {
  const record = (): unknown =>
    recording.available
      ? session.change('PUT', 'recording', { active: !recording.active, mode: 'capture' })
      : session.tell('There is no proxy to record from. Start with --proxy URL.', true);
  return (
    <div class="switches">
      <label class="picker" data-set={!!scenario.name}>
        <span>Scenario</span>
        <select
          aria-label="Scenario"
          value={scenario.name ?? ''}
          onChange={(event) => session.change('PUT', 'scenario', { name: event.currentTarget.value || null })}
        >
          <option value="">none</option>
          {[...new Set([...scenario.known, scenario.name ?? []].flat())].map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      </label>
      <label class="picker" data-set={session.scope !== 'default'}>
        <span>Scope</span>
        <select
          aria-label="Scope"
          value={session.scope}
          onChange={(event) => session.switchScope(event.currentTarget.value)}
        >
          {[...new Set([...scopes.map(({ id }) => id), session.scope])].map((id) => (
            <option key={id} value={id}>
              {id}
            </option>
          ))}
        </select>
      </label>
      <button
        type="button"
        class="switch"
        role="switch"
        aria-checked={recording.active}
        aria-disabled={!recording.available}
        title={
          recording.available
            ? 'Send every request to the backend, and save the visit as mocks'
            : 'Needs a proxy: start with --proxy URL'
        }
        onClick={record}
      >
        Record{recording.as && ` as ${recording.as}`}
      </button>
    </div>
  );
}
