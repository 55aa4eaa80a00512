import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';

/** Rules added through control, which answer before any file does. */
export function RuntimeRules({ session, snapshot: { rules } }: ViewProps): VNode | null {
  if (rules.length === 0) return null;
  return (
    <section>
      <h2>
        Runtime rules <span class="count">{rules.length}</span>
      </h2>
      <ul class="card">
        {rules.map(({ id, title, when }) => (
          <li key={id} class="row" data-overridden>
            <div class="name">
              <span class="path">{when ? JSON.stringify(when) : 'Every request'}</span>
              <small>rule:{title ?? id}</small>
            </div>
            <button type="button" onClick={() => session.change('DELETE', `rules/${encodeURIComponent(id)}`)}>
              Remove
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
