import type { Call } from '../../core/call';
import { targetOf } from '../../core/call';
import { decide } from '../../core/decide';
import { mocksOperations } from '../../core/graphql/batch';
import { endpointAt } from '../../core/graphql/endpoint';
import { stringifyJson } from '../../core/json';
import type { Outcome } from '../../core/outcome';
import type { Awaitable } from '../../core/platform';
import type { Outgoing } from '../../core/reply/outgoing';
import { NO_BODY, NO_HEAD } from '../../core/reply/outgoing';
import { explainMiss } from '../../core/routes/explain';
import type { MockFile } from '../../core/routes/route-table';
import { sourceOf } from '../../core/routes/route-table';
import type { Match } from '../../core/source';
import {
  findSocketRoute,
  OPERATIONS_PROTOCOL,
  offersOperations,
  type SocketRoute,
} from '../../core/sources/socket-route';
import { socketScriptOf } from '../../folder/socket-script';
import { nextTick } from '../../node/clock';
import { runSocketMock } from '../../streams/socket-mock';
import type { SocketHandler } from '../../streams/types';
import { callOf } from '../call';
import type { MockContext } from '../context';
import { contextOf, visitOf } from '../context';
import { withNotFound } from '../not-found';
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
  const found = findSocketRoute(call);
  return found && { source: found.source, why: () => [], answer: () => open(call, found) };
}

function open(call: Call, { candidate, variant, data, logic, head, source }: SocketRoute): Awaitable<Outgoing> {
  const { folder } = visitOf(contextOf(call));
  for (const used of [sourceOf(variant), data?.label, logic?.label]) if (used) call.runtime.noteUse?.(used);
  // A meta with a status refuses the handshake.
  if (head.fault || (head.status ?? 200) >= 300) return { head, body: NO_BODY };
  call.request.params = { ...candidate.params };
  const file = data?.role === 'json' ? folder.data(data) : undefined;
  const mock = {
    handler: logic && folder.code.loadFunction<SocketHandler>(logic.path, HANDLER_EXAMPLE),
    script: file && !logic ? socketScriptOf(file, (data as MockFile).path) : undefined,
    data: (logic && file?.value()) ?? {},
  };
  return accept(call, { source, file: (logic ?? data)?.path, head, handler: mock.handler }, (client, loan) =>
    runSocketMock(call, mock, client, loan),
  );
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
  const isOurs = offersOperations(request.headers);
  const isMocked = mocksOperations(call, endpoint);
  const hasOtherWay = (planOf(call)?.mode ?? 'off') !== 'off' || visitOf(contextOf(call)).arrival.unmatched === 'next';
  if (hasOtherWay ? !(isOurs && isMocked) : !(isOurs || isMocked)) return undefined;
  const answer = async (): Promise<Outgoing> => {
    const { serveOperations } = await import('../../streams/operations');
    const head = { headers: { 'sec-websocket-protocol': OPERATIONS_PROTOCOL } };
    return accept(call, { source: 'graphql', file: undefined, head, isCarrier: true }, (client) =>
      serveOperations(call, client),
    );
  };
  return { source: 'graphql', why: () => [], answer };
}

function noSocket(call: Call): Match {
  const explanation = explainMiss(
    call.folder,
    { method: 'WS', path: call.request.path },
    { ...targetOf(call), method: 'WS' },
  );
  return { why: () => [], answer: () => withNotFound(contextOf(call), explanation) };
}
