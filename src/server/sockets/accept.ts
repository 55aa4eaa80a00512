import type { Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { blame } from '../../code/stack';
import { UserError } from '../../files/errors';
import { isJson, tagOf } from '../../files/json';
import type { Head } from '../../reply/outgoing';
import { headerSafe, NO_BODY, NO_HEAD } from '../../reply/outgoing';
import { delayOf, pause } from '../../reply/pace';
import type { HeaderMap } from '../../rules/types';
import { canonicalPath } from '../../rules/url-path';
import { JournalEntry } from '../../scope/journal';
import { frameOf, SocketConnection } from '../../streams/socket';
import type { Exchange } from '../exchange';
import { noteReply } from '../layers/journal';

const PROTOCOL = 'sec-websocket-protocol';
/** These are the WebSocket server's to write. */
const OF_THE_HANDSHAKE = /^(upgrade|connection|sec-websocket-(accept|protocol|extensions))$/;

export function headerLines(headers: HeaderMap): string[] {
  return Object.entries(headers).flatMap(([name, value]) => [value].flat().map((line) => `${name}: ${line}`));
}

/** Completes the handshake, and hands the connection to `start`. `file` is blamed for what that throws. */
export async function accept(
  exchange: Exchange,
  file: string | undefined,
  start: (client: SocketConnection) => unknown,
  head: Head = NO_HEAD,
): Promise<true> {
  const { scope, config, engine, request, source = '' } = exchange;
  await pause(delayOf(head), request.req.socket);
  const socket = await upgrade(exchange, { ...head.headers, 'x-mihawk-source': headerSafe(source) });
  if (file) exchange.folder.code.enter(file, socket);
  const path = canonicalPath(request.path);
  const report = (problem: unknown): void => {
    if (typeof problem === 'string') engine.log.warn(`Closed a WebSocket on ${path}: ${problem}.`);
    else engine.log.error(file ? blame(problem, file) : problem, `\nThat socket on ${path} is closed.`);
  };
  const client = new SocketConnection(path, socket, config.limits.streamBufferBytes, report);
  scope.connections.add(client);
  scope.busy++;
  socket.on('message', (data: unknown, isBinary) => {
    if (exchange.usesState) {
      exchange.lendState(data);
      // The handler's own listeners run after this one.
      queueMicrotask(() => client.guard(() => exchange.settleState()));
    }
    // The handler's `binaryType` decides what a message comes as.
    if (tagOf(data) !== 'Blob') return noteMessage(exchange, frameOf(data) as Buffer, isBinary);
    return (data as Blob).arrayBuffer().then((bytes) => noteMessage(exchange, Buffer.from(bytes), isBinary));
  });
  socket.once('close', () => {
    scope.connections.delete(client);
    scope.busy--;
    scope.lastUsed = Date.now();
    if (exchange.usesState) engine.stateChanged(scope);
    client.guard(() => exchange.settleState());
  });
  client.guard(() => start(client));
  return true;
}

/** The first that the meta names and the client offers. With none named, the client's first. */
function chooseProtocol(offered: unknown, named: HeaderMap[string] | undefined, source: unknown): string | false {
  const listOf = (text: unknown): string[] =>
    String(text ?? '')
      .split(/\s*,\s*/)
      .filter(Boolean);
  const [theirs, ours] = [listOf(offered), listOf(named ?? offered)];
  const chosen = ours.find((name) => theirs.includes(name));
  if (chosen || theirs.length === 0 || ours.length === 0) return chosen ?? false;
  throw new UserError(
    `The meta of ${source} takes the subprotocol ${ours.join(' or ')}, but the client offers ${theirs.join(', ')}.`,
  );
}

function upgrade(exchange: Exchange, given: HeaderMap): Promise<WebSocket> {
  const { req } = exchange.ctx;
  const protocol = chooseProtocol(req.headers[PROTOCOL], given[PROTOCOL], exchange.source);
  const headers = Object.fromEntries(Object.entries(given).filter(([name]) => !OF_THE_HANDSHAKE.test(name)));
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    handleProtocols: () => protocol,
    maxPayload: exchange.config.limits.socketMessageBytes,
  });
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(new UserError('The client left during the handshake.'));
    if (req.socket.destroyed) return leave();
    req.socket.once('close', leave);
    server.on('wsClientError', (error) => reject(new UserError(`Not a valid WebSocket handshake: ${error.message}.`)));
    server.on('headers', (lines) => lines.push(...headerLines(headers)));
    server.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) => {
      takeSocket(exchange, protocol ? { ...headers, [PROTOCOL]: protocol } : headers);
      resolve(socket);
    });
  });
}

/** From here on the connection is no longer HTTP, and the exchange is over. */
export function takeSocket(exchange: Exchange, headers: HeaderMap): Socket {
  const { req, res } = exchange.ctx;
  res.detachSocket(req.socket);
  exchange.hasSwitchedProtocol = true;
  noteReply(exchange, { status: 101 }, headers, NO_BODY);
  return req.socket;
}

/** A message is a journal entry with the method WS, so that it is verified like any request. */
function noteMessage(
  { entry: handshake, scope, config, source, engine, usesState }: Exchange,
  bytes: Buffer,
  isBinary: boolean,
): void {
  const { url, isSecure, httpVersion, headers, scenario } = handshake as JournalEntry;
  const kept = config.limits.journalBodyBytes;
  const isWhole = bytes.length <= kept;
  const type = isBinary
    ? 'application/octet-stream'
    : isWhole && isJson(bytes.toString())
      ? 'application/json'
      : 'text/plain';
  const entry = new JournalEntry('WS', url, isSecure, httpVersion, { ...headers, 'content-type': type }, []);
  Object.assign(entry, { scenario, source, duration: 0, isAnnounced: true });
  entry.body = { bytes: Buffer.from(bytes.subarray(0, kept)), size: bytes.length, isWhole };
  scope.journal.add(entry, config.limits);
  scope.emit({ type: 'request', entry });
  if (usesState) engine.stateChanged(scope);
}
