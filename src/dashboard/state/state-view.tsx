import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ViewProps } from '../control/session';
import { Code } from '../widgets/code';
import { Empty } from '../widgets/empty';
import { formatJson } from '../widgets/format-json';
import { useLiveState } from './use-live-state';

/** Stays mounted behind the other tabs while it is being edited, through `onEditing`. */
export function StateView({
  session,
  snapshot,
  onEditing,
}: ViewProps & { onEditing(isEditing: boolean): void }): VNode {
  const { text, failure } = useLiveState(session);
  const [draft, setDraft] = useState<{ text: string; base: string; scope: string }>();
  const [refusal, setRefusal] = useState('');
  const [isConfirming, setConfirming] = useState(false);

  const edit = (base?: string): void => {
    setDraft(base === undefined ? undefined : { base, scope: session.scope, text: formatJson(base) ?? base });
    setRefusal('');
    onEditing(base !== undefined);
  };
  const save = async (): Promise<void> => {
    try {
      await session.api.send('PUT', 'state', draft?.text);
      edit();
      session.tell('State saved.');
    } catch (error) {
      setRefusal((error as Error).message);
    }
  };
  const reset = async (): Promise<void> => {
    setConfirming(false);
    if (await session.change('DELETE', 'state')) session.tell('The state is back at its start.');
  };

  return (
    <section class="pane" aria-label="State">
      <div class="toolbar">
        <p class="grow muted">
          {isConfirming
            ? 'This goes back to what the files hold, and cannot be undone.'
            : `What logic and resources remember${snapshot.scenario.name ? ` in scenario “${snapshot.scenario.name}”` : ''}.`}
        </p>
        {draft ? (
          <>
            <button type="button" onClick={() => edit()}>
              Cancel
            </button>
            <button type="button" class="primary" disabled={draft.scope !== session.scope} onClick={save}>
              Save
            </button>
          </>
        ) : isConfirming ? (
          <>
            <button type="button" onClick={() => setConfirming(false)}>
              Cancel
            </button>
            <button type="button" class="primary" onClick={reset}>
              Reset the state
            </button>
          </>
        ) : (
          <>
            <button type="button" onClick={() => setConfirming(true)}>
              Reset…
            </button>
            <button type="button" class="primary" disabled={text === undefined} onClick={() => edit(text)}>
              Edit
            </button>
          </>
        )}
      </div>
      <div class="scroll stack page">
        {(refusal || failure) && (
          <pre class="callout" data-tone="bad" role="alert">
            {refusal || failure}
          </pre>
        )}
        {draft && draft.scope !== session.scope && (
          <p class="callout" data-tone="warn">
            This edit belongs to the scope “{draft.scope}”. Go back there to save it.
          </p>
        )}
        {draft?.scope === session.scope && text !== undefined && draft.base !== text && (
          <p class="callout" data-tone="warn">
            The state has changed since you began. Saving replaces those changes.
          </p>
        )}
        {draft ? (
          <textarea
            class="code"
            aria-label="State as JSON"
            spellcheck={false}
            value={draft.text}
            onInput={(event) => setDraft({ ...draft, text: event.currentTarget.value })}
          />
        ) : text?.trim() === '{}' ? (
          <Empty icon="state" title="The state is empty">
            <p>
              Seed it with <code>state.json</code> in the mocks folder, or edit it here.
            </p>
          </Empty>
        ) : (
          text && <Code text={text} />
        )}
      </div>
    </section>
  );
}
