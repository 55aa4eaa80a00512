import type { VNode } from 'preact';
import type { ViewProps } from '../control/session';
import type { RouteInfo } from '../control/types';
import { linkToFiles } from '../shell/address';
import { Method } from '../widgets/badges';
import { clearOverrides, routeName } from './overrides';
import { ProblemNote } from './problem-note';
import { RouteControls } from './route-controls';

export function RouteRow({
  session,
  snapshot,
  info,
  isOverridden,
  isOpen,
  uses,
}: ViewProps & { info: RouteInfo; isOverridden: boolean; isOpen: boolean; uses: number }): VNode {
  const name = routeName(info);
  const path = name.slice(info.method.length + 1);
  const tags = [
    info.logic && 'logic',
    info.resource && 'resource',
    info.stateful && 'stateful',
    info.enabled === false && 'disabled',
  ].filter(Boolean);
  return (
    <li class="row" aria-label={name} data-overridden={isOverridden} data-open={isOpen}>
      <Method name={info.method} />
      <div class="name">
        <div>
          {info.kind === 'alias' ? (
            <span class="path">{path}</span>
          ) : (
            <a class="path" href={linkToFiles(info.source)} aria-current={isOpen}>
              {path}
            </a>
          )}
          {tags.map((tag) => (
            <span key={tag} class="tag">
              {tag}
            </span>
          ))}
          {info.kind !== 'alias' && (
            <span class="uses" data-used={uses > 0} title="Among the requests in this scope's list">
              {uses === 0 ? 'no requests' : `${uses.toLocaleString()} ${uses === 1 ? 'request' : 'requests'}`}
            </span>
          )}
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
