import type { Call } from '../../core/call';
import { targetOf } from '../../core/call';
import { decide } from '../../core/decide';
import { endpointAt } from '../../core/graphql/endpoint';
import { stringifyJson } from '../../core/json';
import type { Outcome } from '../../core/outcome';
import type { Awaitable } from '../../core/platform';
import type { Outgoing } from '../../core/reply/outgoing';
import { NO_BODY, NO_HEAD } from '../../core/reply/outgoing';
import { explainMiss } from '../../core/routes/explain';
import { candidatesIn } from '../../core/routes/lookup';
import { rivalsOf } from '../../core/routes/rivals';
import type { MockFile } from '../../core/routes/route-table';
import { sourceOf } from '../../core/routes/route-table';
import { bestVariant, completeVariant, variantsInPlay } from '../../core/routes/selection';
import type { Match } from '../../core/source';
import type { FoundFile } from '../../core/sources/found-file';
import { pickedVariant } from '../../core/sources/found-file';
import { socketScriptOf } from '../../folder/socket-script';
import { nextTick } from '../../node/clock';
import { playScript } from '../../streams/script';
import type { SocketConnection } from '../../streams/socket';
import { frameOf } from '../../streams/socket';
import type { SocketHandler } from '../../streams/types';
import { callOf } from '../call';
import type { MockContext } from '../context';
import { contextOf, visitOf } from '../context';
import { withNotFound } from '../not-found';
import { mocksOperations } from '../sources/graphql/batch';
import { passOn } from '../sources/hosted';
import { planOf, planProxy } from '../sources/proxy/planning';
import { proxy, proxyFirst } from '../sources/proxy/proxy';
import { accept } from './accept';

const HANDLER_EXAMPLE = "export default (socket, req) => socket.send('hello')";

let lastClientId = 0;

export function answerHandshake(ctx: MockContext): Awaitable<Outcome> {
  const call = callOf(ctx);
  // The config's delay is for HTTP.
  const settings = { ...call.settings, delay: undefined };
  return decide({ ...call, settings }, [
    planProxy,
    proxyFirst,
    socketRoute,
    socketFile,
    graphqlSocket,
    proxy,
    passOn,
    noSocket,
  ]);
}

/** `data/WS/` */
function socketRoute(call: Call): Match | undefined {
  const { folder, request } = call;
  folder.recheck();
  for (const candidate of candidatesIn(folder.root, { ...targetOf(call), method: 'WS' }, request.headers.host)) {
    const { route } = candidate;
    const variant =
      pickedVariant(call, candidate) ??
      bestVariant(folder, variantsInPlay(folder, rivalsOf(folder, route).among(request).variants, request), request);
    if (!variant) continue;
    const source = variant.logic?.label ?? sourceOf(variant);
    return { source, why: () => [], answer: () => open(call, { candidate, variant }, source) };
  }
  return undefined;
}

function open(call: Call, { candidate: { route, params }, variant }: FoundFile, source: string): Awaitable<Outgoing> {
  const { request, scope, settings } = call;
  const { folder } = visitOf(contextOf(call));
  const { data, logic: inherited, head } = completeVariant(folder, route, variant);
  // A variant's own script is played, even where the plain route is code.
  const logic = variant.data && !route.plain?.data ? variant.logic : inherited;
  for (const used of [sourceOf(variant), data?.label, logic?.label]) if (used) call.runtime.noteUse?.(used);
  // A meta with a status refuses the handshake.
  if (head.fault || (head.status ?? 200) >= 300) return { head, body: NO_BODY };
  request.params = { ...params };
  const file = data?.role === 'json' ? folder.data(data) : undefined;
  // Taken now, so that an edit applies to new connections and leaves this one alone.
  const handler = logic && folder.code.loadFunction<SocketHandler>(logic.path, HANDLER_EXAMPLE);
  const script = !logic && file && socketScriptOf(file, (data as MockFile).path);
  return accept(call, { source, file: (logic ?? data)?.path, head }, (client, loan) => {
    const peers = (): SocketConnection[] =>
      [...scope.connections].filter(
        (other): other is SocketConnection => other.kind === 'websocket' && other.path === client.path,
      );
    const { path, host, query, headers, cookies, scenario, protocol, url } = request;
    if (script)
      playScript(
        script,
        client,
        { method: 'WS', path, host, query, headers, cookies, scenario, protocol, url },
        peers,
        settings.limits.jsonDepth,
      );
    return handler?.(client.socket, request, {
      data: file?.value() ?? {},
      get state() {
        return loan.take();
      },
      broadcast(message, { includeSelf = true } = {}) {
        for (const peer of peers()) if (includeSelf || peer !== client) peer.socket.send(frameOf(message));
      },
    });
  });
}

/** The original mihawk's one handler for every path, or with `socketConfig` alone its echo. */
function socketFile(call: Call): Match | undefined {
  const { folder, config, server } = visitOf(contextOf(call));
  const { socketConfig } = config;
  const file = folder.topFile('socket', ['logic']);
  if (socketConfig === false || (!file && !socketConfig)) return undefined;
  const source = file?.label ?? 'echo';
  const answer = (): Promise<Outgoing> => {
    const handler = file && folder.code.loadFunction<(...parameters: unknown[]) => unknown>(file.path, HANDLER_EXAMPLE);
    return accept(call, { source, file: file?.path, head: NO_HEAD }, ({ socket }) => {
      const options = {
        clientId: `client-${++lastClientId}`,
        stomp: typeof socketConfig === 'object' && socketConfig.stomp === true,
      };
      nextTick(() => socket.emit('open'));
      if (handler) return handler.call(socket, socket, call.request.req, options);
      if (options.stomp)
        server.log.warn(
          'The echo does not parse STOMP frames. For a broker, write a socket file: see docs/coming-from/mihawk.md.',
        );
      socket.on('message', (bytes) => socket.send(stringifyJson({ success: true, data: bytes.toString() })));
      return socket.send(stringifyJson({ success: true, data: `Hello, ${options.clientId}` }));
    });
  };
  return { source, why: () => [], answer };
}

/** With no mock for any operation, a backend or a host that can take the socket does. */
function graphqlSocket(call: Call): Match | undefined {
  const { folder, request } = call;
  const endpoint = endpointAt(folder, request.path);
  if (!endpoint) return undefined;
  const isOurs = /\bgraphql-transport-ws\b/.test(String(request.headers['sec-websocket-protocol']));
  const isMocked = mocksOperations(call, endpoint);
  const hasOtherWay = (planOf(call)?.mode ?? 'off') !== 'off' || visitOf(contextOf(call)).arrival.unmatched === 'next';
  if (hasOtherWay ? !(isOurs && isMocked) : !(isOurs || isMocked)) return undefined;
  return { source: 'graphql', why: () => [], answer: async () => (await import('./graphql')).openGraphqlSocket(call) };
}

function noSocket(call: Call): Match {
  const explanation = explainMiss(
    call.folder,
    { method: 'WS', path: call.request.path },
    { ...targetOf(call), method: 'WS' },
  );
  return { why: () => [], answer: () => withNotFound(contextOf(call), explanation) };
}
