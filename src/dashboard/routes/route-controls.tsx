import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';
import type { RouteInfo } from '../control/types';
import { formatDuration } from '../widgets/badges';
import { Toggle } from '../widgets/toggle';
import { ForceControl } from './force-control';
import { overridesOf, removeBreakpoints, routeName } from './overrides';

const DEFAULT_DELAY = 2000;
const DELAYS = [300, 1000, DEFAULT_DELAY, 5000, 30_000];

export function RouteControls({ session, snapshot, info }: ViewProps & { info: RouteInfo }): VNode {
  const route = routeName(info);
  const { variant, delay, status, fault, breakpoints } = overridesOf(snapshot, route);
  const pick = (name: string | null): unknown => session.change('PUT', 'scenario', { route, name });
  const override = (fields: object): unknown => session.change('PUT', 'overrides', { route, ...fields });
  const toggleBreakpoint = (): unknown =>
    breakpoints.length > 0 ? removeBreakpoints(session, breakpoints) : session.change('POST', 'breakpoints', { route });
  return (
    <>
      {info.variants && (
        <fieldset class="segments" aria-label="Variant">
          <Toggle
            isOn={variant === undefined}
            title="Let the scenario and the request decide"
            onClick={() => pick(null)}
          >
            Auto
          </Toggle>
          {(variant === '' || !info.variants.some(({ source }) => source === info.source)) && (
            <Toggle
              isOn={variant === ''}
              tone="warn"
              title={info.source}
              onClick={() => pick(variant === '' ? null : '')}
            >
              Plain
            </Toggle>
          )}
          {info.variants.map(({ name, title, source }) => (
            <Toggle
              key={name}
              isOn={variant === name}
              tone="warn"
              title={title ?? source}
              onClick={() => pick(variant === name ? null : name)}
            >
              {name}
            </Toggle>
          ))}
        </fieldset>
      )}
      {info.method !== 'WS' && (
        <div class="actions">
          {!!delay && (
            <select
              aria-label="Length of the delay"
              value={delay}
              onChange={(event) => override({ delay: Number(event.currentTarget.value) })}
            >
              {[...new Set([...DELAYS, delay])].map((ms) => (
                <option key={ms} value={ms}>
                  {formatDuration(ms)}
                </option>
              ))}
            </select>
          )}
          <Toggle isOn={!!delay} tone="warn" onClick={() => override({ delay: delay ? null : DEFAULT_DELAY })}>
            Delay
          </Toggle>
          <ForceControl status={status} fault={fault} override={override} />
          <Toggle isOn={breakpoints.length > 0} tone="warn" onClick={toggleBreakpoint}>
            Breakpoint
          </Toggle>
        </div>
      )}
    </>
  );
}
