import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';
import { removeBreakpoints } from '../routes/overrides';
import { Empty } from '../widgets/empty';
import { PausedRow } from './paused-row';

export function PausedView({ session, snapshot: { paused, breakpoints } }: ViewProps): VNode {
  return (
    <div class="scroll stack page">
      {paused.length > 0 ? (
        <section>
          <h2>
            Paused requests <span class="count">{paused.length}</span>
          </h2>
          <ul class="card">
            {paused.map((pause) => (
              <PausedRow key={pause.id} session={session} pause={pause} />
            ))}
          </ul>
        </section>
      ) : (
        <Empty icon="paused" title="Nothing is paused">
          <p>
            Set a breakpoint under <a href="#routes">Routes</a>. Its requests wait here until you choose their reply.
          </p>
        </Empty>
      )}
      {breakpoints.length > 0 && (
        <section>
          <h2>
            Breakpoints <span class="count">{breakpoints.length}</span>
          </h2>
          <ul class="card">
            {breakpoints.map(({ id, route, when }) => (
              <li key={id} class="row">
                <span class="name path">{route ?? JSON.stringify(when ?? {})}</span>
                <button type="button" onClick={() => removeBreakpoints(session, [id])}>
                  Remove
                </button>
              </li>
            ))}
          </ul>
        </section>
      )}
    </div>
  );
}
