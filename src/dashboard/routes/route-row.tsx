import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';
import type { RouteInfo } from '../control/types';
import { Method } from '../widgets/badges';
import { clearOverrides, routeName } from './overrides';
import { ProblemNote } from './problem-note';
import { RouteControls } from './route-controls';

export function RouteRow({
  session,
  snapshot,
  info,
  isOverridden,
}: ViewProps & { info: RouteInfo; isOverridden: boolean }): VNode {
  const name = routeName(info);
  const tags = [
    info.logic && 'logic',
    info.resource && 'resource',
    info.stateful && 'stateful',
    info.enabled === false && 'disabled',
  ].filter(Boolean);
  return (
    <li class="row" aria-label={name} data-overridden={isOverridden}>
      <Method name={info.method} />
      <div class="name">
        <div>
          <span class="path">
            {info.host}
            {info.path}
            {info.operation && ` ${info.operation}`}
          </span>
          {tags.map((tag) => (
            <span key={tag} class="tag">
              {tag}
            </span>
          ))}
          {isOverridden && (
            <button type="button" class="link" onClick={() => clearOverrides(session, snapshot, name)}>
              Clear overrides
            </button>
          )}
        </div>
        <small>{[info.title, info.source, ...(info.when ?? [])].filter(Boolean).join(' · ')}</small>
      </div>
      {info.kind === 'file' && <RouteControls session={session} snapshot={snapshot} info={info} />}
      {snapshot.problems
        .filter(({ source }) => source === info.source)
        .map((problem, index) => (
          <ProblemNote key={index} problem={problem} />
        ))}
    </li>
  );
}
