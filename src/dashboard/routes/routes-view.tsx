import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { ViewProps } from '../control/session';
import type { RouteInfo } from '../control/types';
import { Empty } from '../widgets/empty';
import { Search, searchFor } from '../widgets/search';
import { Toggle } from '../widgets/toggle';
import { hasSource, overriddenRoutes, routeName } from './overrides';
import { ProblemNote } from './problem-note';
import { RouteDetail } from './route-detail';
import { RouteRow } from './route-row';
import { RuntimeRules } from './runtime-rules';
import { countUses } from './uses';

const GROUPS = { file: 'Files', rule: 'Rules', alias: 'Aliases', operation: 'Spec' };
const PAGE = 100;

export function RoutesView({ source, ...props }: ViewProps & { source?: string }): VNode {
  const { log } = props.session;
  const usesOf = useMemo(() => countUses(log.entries), [log, log.revision]);
  const { routes, problems } = props.snapshot;
  const [query, setQuery] = useState('');
  const [onlyOverridden, setOnlyOverridden] = useState(false);
  const [limit, setLimit] = useState(PAGE);
  const overridden = overriddenRoutes(props.snapshot);
  const isOverridden = (info: RouteInfo): boolean => info.kind === 'file' && overridden.has(routeName(info));
  const matches = searchFor(query);
  const found = routes.filter(
    (info) =>
      (!onlyOverridden || isOverridden(info)) && matches(`${routeName(info)} ${info.source} ${info.title ?? ''}`),
  );
  const groups = Object.entries(GROUPS)
    .map(([kind, title]) => ({ title, members: found.filter((info) => info.kind === kind) }))
    .filter(({ members }) => members.length > 0);
  const drawn = new Set(groups.flatMap(({ members }) => members.slice(0, limit).map(({ source }) => source)));
  const close = (): void => {
    const link = document.querySelector<HTMLElement>('.row a[aria-current="true"]');
    // In a narrow window the list is hidden until then.
    addEventListener('hashchange', () => requestAnimationFrame(() => link?.focus()), { once: true });
    location.hash = '#routes';
  };

  return (
    <div class="split routes" data-open={!!source}>
      <section class="pane" aria-label="Routes">
        <div class="toolbar">
          <Search label="Filter routes" value={query} onInput={setQuery} />
          <fieldset class="segments" aria-label="Show">
            <Toggle isOn={!onlyOverridden} onClick={() => setOnlyOverridden(false)}>
              All
            </Toggle>
            <Toggle isOn={onlyOverridden} onClick={() => setOnlyOverridden(true)}>
              Overridden
            </Toggle>
          </fieldset>
        </div>
        <div class="scroll stack page">
          {problems
            .filter(({ source }) => !source || !drawn.has(source))
            .map((problem, index) => (
              <ProblemNote key={index} problem={problem} />
            ))}
          <RuntimeRules {...props} />
          {groups.map(({ title, members }) => (
            <section key={title}>
              <h2>
                {title} <span class="count">{members.length}</span>
              </h2>
              <ul class="card">
                {members.slice(0, limit).map((info) => (
                  <RouteRow
                    key={`${routeName(info)} ${info.source}`}
                    {...props}
                    info={info}
                    isOverridden={isOverridden(info)}
                    isOpen={info.kind !== 'alias' && hasSource(info, source)}
                    uses={usesOf(info)}
                  />
                ))}
                {members.length > limit && (
                  <li class="row">
                    <button type="button" onClick={() => setLimit(limit + PAGE)}>
                      Show more
                    </button>
                  </li>
                )}
              </ul>
            </section>
          ))}
          {routes.length === 0 && (
            <Empty icon="routes" title="No routes yet">
              <p>
                Save <code>data/GET/hello.json</code> in the mocks folder, and it answers <code>GET /hello</code>.
              </p>
            </Empty>
          )}
          {routes.length > 0 && found.length === 0 && <Empty icon="search" title="No route matches" />}
        </div>
      </section>
      {source && <RouteDetail key={source} {...props} source={source} onClose={close} />}
    </div>
  );
}
