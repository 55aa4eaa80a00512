import { stringifyJson } from '../../files/json';
import { explainMiss } from '../../folder/explain';
import { type MockFile, sourceOf } from '../../folder/route-table';
import { bestVariant, completeVariant, variantsInPlay } from '../../folder/selection';
import { socketScriptOf } from '../../folder/socket-script';
import { NO_BODY } from '../../reply/outgoing';
import { playScript } from '../../streams/script';
import { frameOf, type SocketConnection } from '../../streams/socket';
import type { SocketHandler, SocketToolkit } from '../../streams/types';
import { goesFirst } from '../../upstream/plan';
import type { Exchange } from '../exchange';
import { answerNotFound } from '../sources/miss';
import { pickedVariant } from '../sources/picked';
import { askProxy, settlePlan } from '../sources/proxy';
import { accept } from './accept';

const HANDLER_EXAMPLE = "export default (socket, req) => socket.send('hello')";
let lastClientId = 0;

/** `data/WS/`, then `socket.*`, then the proxy. */
export async function answerHandshake(exchange: Exchange): Promise<void> {
  const { folder, request, target } = exchange;
  const mode = (await settlePlan(exchange))?.mode;
  if (!goesFirst(mode)) {
    folder.watcher.recheckDirectories();
    if ((await fromRoute(exchange)) || (await fromSocketFile(exchange))) return;
  }
  if (exchange.accept(await askProxy(exchange))) return;
  const { path, host, query, headers, cookies } = request;
  exchange.note = 'no mock';
  const handshake = { method: 'WS', path, host, query, headers, cookies };
  answerNotFound(exchange, explainMiss(folder, handshake, { ...target, method: 'WS' }), 'WS');
}

async function fromRoute(exchange: Exchange): Promise<boolean> {
  const { folder, request, scope } = exchange;
  for (const candidate of folder.candidates({ ...exchange.target, method: 'WS' }, request.headers.host)) {
    const { route, params } = candidate;
    const variant =
      pickedVariant(exchange, candidate) ?? bestVariant(folder, variantsInPlay(folder, route, request), request);
    if (!variant) continue;
    const { data, logic: inherited, head } = completeVariant(folder, route, variant);
    // A variant's own script is played, even where the plain route is code.
    const logic = variant.data && !route.plain?.data ? variant.logic : inherited;
    exchange.source = variant.logic?.label ?? sourceOf(variant);
    // A meta with a status refuses the handshake.
    if (head.fault || (head.status ?? 200) >= 300) return exchange.answerWith(exchange.source, { head, body: NO_BODY });
    request.params = { ...params };
    const file = data?.role === 'json' ? folder.data(data) : undefined;
    // Taken now, so that an edit applies to new connections and leaves this one alone.
    const handler = logic && folder.code.loadFunction<SocketHandler>(logic.path, HANDLER_EXAMPLE);
    const script = !logic && file && socketScriptOf(file, (data as MockFile).path);
    return accept(
      exchange,
      (logic ?? data)?.path,
      (client) => {
        const peers = (): SocketConnection[] =>
          [...scope.connections].filter(
            (other): other is SocketConnection => other.kind === 'websocket' && other.path === client.path,
          );
        if (script) {
          const { path, host, query, headers, cookies, scenario, protocol, url } = request;
          playScript(
            script,
            client,
            { method: 'WS', path, host, query, headers, cookies, scenario, protocol, url },
            peers,
            exchange.config.limits.jsonDepth,
          );
        }
        const toolkit: SocketToolkit = {
          data: file?.value() ?? {},
          get state() {
            return exchange.lendState();
          },
          broadcast(message, { includeSelf = true } = {}) {
            for (const peer of peers()) if (includeSelf || peer !== client) peer.socket.send(frameOf(message));
          },
        };
        return handler?.(client.socket, request, toolkit);
      },
      head,
    );
  }
  return false;
}

/** The original mihawk's one handler for every path, or with `socketConfig` alone its echo. */
async function fromSocketFile(exchange: Exchange): Promise<boolean> {
  const { folder, config, ctx } = exchange;
  const { socketConfig } = config;
  const file = folder.topFile('socket', ['logic']);
  if (socketConfig === false || (!file && !socketConfig)) return false;
  exchange.source = file?.label ?? 'echo';
  const handler = file && folder.code.loadFunction<(...parameters: unknown[]) => unknown>(file.path, HANDLER_EXAMPLE);
  return accept(exchange, file?.path, (client) => {
    const { socket } = client;
    const options = {
      clientId: `client-${++lastClientId}`,
      stomp: typeof socketConfig === 'object' && socketConfig.stomp === true,
    };
    process.nextTick(() => socket.emit('open'));
    if (!handler && options.stomp)
      exchange.engine.log.warn(
        'The echo does not parse STOMP frames. For a broker, write a socket file: see docs/coming-from/mihawk.md.',
      );
    if (handler) return handler.call(socket, socket, ctx.req, options);
    socket.on('message', (bytes) => socket.send(stringifyJson({ success: true, data: bytes.toString() })));
    return socket.send(stringifyJson({ success: true, data: `Hello, ${options.clientId}` }));
  });
}
