import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';
import type { SourceFiles } from '../control/types';
import { overridesOf } from '../routes/overrides';

/** What stands between these files and the reply that a request gets. */
export function ReplyNotes({ session, snapshot, opened }: ViewProps & { opened: SourceFiles }): VNode | null {
  const { route, variant = '', resource, files } = opened;
  if (!route) return null;
  const { variant: picked, status, fault, delay } = overridesOf(snapshot, route);
  const [, scenario] = /^@([^~]+)/.exec(variant) ?? [];
  const forced = [status, fault, delay && 'a delay'].filter(Boolean).join(' and ');
  const isPickedOver = picked !== undefined && picked !== variant;
  const isAsleep = picked === undefined && (scenario ? scenario !== snapshot.scenario.name : variant !== '');
  const hasLogic = files.some(({ role }) => role === 'code');
  if (!(resource || forced || isPickedOver || isAsleep || hasLogic || session.scope !== 'default')) return null;
  return (
    <ul class="notes">
      {forced && <li data-tone="warn">This route is overridden with {forced}, whatever these files say.</li>}
      {(isPickedOver || isAsleep) && (
        <li data-tone={isPickedOver ? 'warn' : undefined}>
          {isPickedOver
            ? `${picked || 'The plain reply'} is picked, so these files do not answer.`
            : scenario
              ? `It answers in the scenario “${scenario}”, which is not on.`
              : 'It answers when its conditions hold, or when it is picked.'}{' '}
          <button
            type="button"
            class="link"
            onClick={() => session.change('PUT', 'scenario', { route, name: variant })}
          >
            Answer with this one
          </button>
        </li>
      )}
      {resource && (
        <li>
          The data seeds a resource. Requests get the <a href="#state">live state</a>, which may differ from it. Saving
          other data starts the list again, and drops what requests have changed.
        </li>
      )}
      {hasLogic && <li>Code runs for this reply, and may change or ignore the data and the meta.</li>}
      {session.scope !== 'default' && <li>Files are shared, so a save applies to every scope.</li>}
    </ul>
  );
}
