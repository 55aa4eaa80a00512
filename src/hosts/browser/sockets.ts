import type { Call } from '../../core/call';
import { endpointAt } from '../../core/graphql/endpoint';
import { delayOf } from '../../core/reply/outgoing';
import type { MockFile } from '../../core/routes/route-table';
import { compileScript, type WrittenScript } from '../../core/rules/socket-script';
import { canonicalPath, isMockablePath } from '../../core/rules/url-path';
import type { Loan } from '../../core/scope/store';
import { findSocketRoute, OPERATIONS_PROTOCOL, type SocketRoute } from '../../core/sources/socket-route';
import { wait } from '../../node/clock';
import { SocketConnection } from '../../streams/socket';
import { attach, noteMessage, runSocketMock } from '../../streams/socket-mock';
import type { SocketHandler } from '../../streams/types';
import type { CookieJar } from './cookies';
import { Exchange, type Page } from './exchange';
import { withGraphql } from './graphql';
import { AppEnd, MockEnd } from './socket-ends';

/** A socket that no mock answers is the browser's own. */
export function catchSockets(Native: typeof WebSocket, page: Page, jar: CookieJar): typeof WebSocket {
  const open = (address: string | URL, protocols: string | string[] = []): object | undefined => {
    const url = new URL(new URL(address, location.href).href.replace(/^http/, 'ws'));
    const offered = [protocols].flat();
    if (!isMockablePath(url.pathname)) return undefined;
    const headers = {
      upgrade: 'websocket',
      cookie: jar.headerFor(url),
      ...(offered.length > 0 && { 'sec-websocket-protocol': offered.join(', ') }),
    };
    const left = new AbortController();
    const exchange = new Exchange(page, { method: 'GET', url, headers, signal: left.signal });
    const { request, scope } = exchange;
    Object.assign(request, { scenario: scope.scenarioOr(page.config.scenario), past: scope.past });
    const found = findSocketRoute(exchange.call);
    const carriesOperations =
      offered.includes(OPERATIONS_PROTOCOL) && endpointAt(page.folder, request.path)?.isConfigured;
    if (!found && !carriesOperations) return undefined;
    const end = new MockEnd(url.href);
    end.app.addEventListener('close', () => left.abort());
    for (const line of [found?.head.headers?.['set-cookie'] ?? []].flat()) jar.take(line, url);
    accept(exchange, end, offered, found).catch((error) => {
      console.error(error);
      end.terminate();
    });
    return end.app;
  };
  return new Proxy(Native, {
    get: (target, name) =>
      name === Symbol.hasInstance
        ? (value: unknown) => value instanceof target || value instanceof AppEnd
        : Reflect.get(target, name),
    construct: (target, given: [string], made) => open(...given) ?? Reflect.construct(target, given, made),
  });
}

async function accept(
  exchange: Exchange,
  end: MockEnd,
  offered: string[],
  found: SocketRoute | undefined,
): Promise<void> {
  const { entry, request, call } = exchange;
  const { head = {}, source = 'graphql' } = found ?? {};
  const named = found ? head.headers?.['sec-websocket-protocol'] : OPERATIONS_PROTOCOL;
  const protocol = named
    ? String(named)
        .split(/\s*,\s*/)
        .find((name) => offered.includes(name))
    : offered[0];
  exchange.begin();
  await wait(delayOf(head));
  // A meta with a status refuses the handshake.
  const refusal = (head.status ?? 200) >= 300 ? head.status : offered.length > 0 && !protocol ? 400 : undefined;
  Object.assign(entry, { source, status: head.fault ? undefined : (refusal ?? 101), replyHeaders: {} });
  exchange.log();
  if (refusal || head.fault || end.readyState > 0) {
    exchange.announce('request');
    return head.fault === 'hang' ? undefined : end.terminate();
  }
  const client = new SocketConnection(
    canonicalPath(request.path),
    end as never,
    Number.POSITIVE_INFINITY,
    console.error,
  );
  client.isCarrier = !found;
  end.open(protocol ?? '');
  attach(
    call,
    client,
    (bytes, isBinary) => noteMessage(call, entry, bytes, isBinary),
    (loan) => (found ? play(call, found, client, loan) : withGraphql.serveOperations(call, client)),
  );
  exchange.announce('request');
}

function play(call: Call, { candidate, data, logic }: SocketRoute, client: SocketConnection, loan: Loan): unknown {
  const { folder, request } = call;
  const value = data ? folder.contents(data as MockFile) : {};
  request.params = { ...candidate.params };
  const mock = logic
    ? { handler: folder.logic(logic) as unknown as SocketHandler }
    : { script: compileScript(value as WrittenScript) };
  return runSocketMock(call, { ...mock, data: value }, client, loan);
}
