import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';
import { clearOverrides, overriddenRoutes, overridesOf } from '../routes/overrides';
import { formatDuration } from '../widgets/badges';
import { Icon } from '../widgets/icon';

/** On every tab, since a forgotten override is a likely answer to "why did my page get that?". */
export function OverrideBar({ session, snapshot }: ViewProps): VNode | null {
  const routes = [...overriddenRoutes(snapshot)];
  if (routes.length === 0) return null;
  const describe = (route: string): string => {
    const { variant, delay, status, fault, breakpoints } = overridesOf(snapshot, route);
    const parts = [
      variant === '' ? 'plain' : variant,
      delay && `+${formatDuration(delay)}`,
      status,
      fault,
      breakpoints.length && 'breakpoint',
    ];
    return parts.filter(Boolean).join(', ');
  };
  const clear = (route: string): Promise<void> => clearOverrides(session, snapshot, route);
  return (
    <section class="override-bar" aria-label="Overrides">
      <strong>Overridden</strong>
      <div class="chips">
        {routes.map((route) => (
          <button key={route} type="button" title="Clear" onClick={() => clear(route)}>
            <code>{route}</code> <b>{describe(route)}</b> <Icon name="close" />
          </button>
        ))}
      </div>
      <button type="button" class="link" onClick={() => Promise.all(routes.map(clear))}>
        Clear all
      </button>
    </section>
  );
}
