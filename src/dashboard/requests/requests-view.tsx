import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { ViewProps } from '../control/session';
import type { BriefRequest } from '../control/types';
import { Empty } from '../widgets/empty';
import { Search, searchFor } from '../widgets/search';
import { Toggle } from '../widgets/toggle';
import { isFailure, isMiss, isProxied } from './outcome';
import { RequestDetail } from './request-detail';
import { RequestList } from './request-list';

const KINDS = { All: () => true, Errors: isFailure, Misses: isMiss, Proxied: isProxied };
type Kind = keyof typeof KINDS;

const textOf = ({ method, host, url, operation = '', status, source }: BriefRequest): string =>
  `${method} ${/^(localhost|127\.|\[::1)/.test(host) ? '' : host}${url} ${operation} ${status ?? ''} ${source ?? ''}`;

export function RequestsView({ session, snapshot }: ViewProps): VNode {
  const { log, connections } = session;
  const [query, setQuery] = useState('');
  const [kind, setKind] = useState<Kind>('All');
  const [choice, setChoice] = useState<BriefRequest>();
  const shown = useMemo(() => {
    const matches = searchFor(query);
    return log.entries.filter((request) => KINDS[kind](request) && (!query || matches(textOf(request)))).reverse();
  }, [log, log.revision, query, kind]);
  // Ids start again after a restart, so the time must agree too.
  const selected = choice && log.entries.findLast(({ id, time }) => id === choice.id && time === choice.time);
  const total = log.entries.length;
  const example = snapshot.routes.find(
    ({ method, path, host }) => method === 'GET' && !host && /^[\w/.-]+$/.test(path),
  );
  const close = (): void => {
    setChoice(undefined);
    requestAnimationFrame(() => document.getElementById('request-list')?.focus());
  };

  return (
    <div class="split" data-open={!!selected}>
      <section class="pane" aria-label="Requests">
        <div class="toolbar">
          <Search label="Filter requests" value={query} onInput={setQuery} />
          <fieldset class="segments" aria-label="Show">
            {(Object.keys(KINDS) as Kind[]).map((name) => (
              <Toggle key={name} isOn={kind === name} onClick={() => setKind(name)}>
                {name}
              </Toggle>
            ))}
          </fieldset>
          <button type="button" disabled={total === 0} onClick={() => session.change('DELETE', 'requests')}>
            Clear
          </button>
        </div>
        {shown.length > 0 ? (
          <RequestList key={`${kind} ${query}`} requests={shown} selected={selected} onSelect={setChoice} />
        ) : total > 0 ? (
          <Empty icon="search" title="No request matches">
            <p>The filter looks at the method, URL, status and source. A word after a minus is left out.</p>
          </Empty>
        ) : (
          <Empty icon="requests" title="Waiting for the first request">
            <p>Point your app at this server, and each request appears here with the reason for its reply.</p>
            <pre class="code">
              curl{' '}
              {session.scope === 'default' ? location.origin : `${location.origin}/__mihawk/scope/${session.scope}`}
              {example?.path ?? '/hello'}
            </pre>
          </Empty>
        )}
        <footer class="tally">
          <span>
            {shown.length < total && `${shown.length.toLocaleString()} of `}
            {total.toLocaleString()} {total === 1 ? 'request' : 'requests'}
          </span>
          <span>
            <kbd>↑</kbd> <kbd>↓</kbd> to inspect
          </span>
        </footer>
      </section>
      {selected && (
        <RequestDetail key={`${connections} ${selected.id}`} session={session} brief={selected} onClose={close} />
      )}
    </div>
  );
}
