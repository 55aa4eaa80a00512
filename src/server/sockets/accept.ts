import type { Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { blame } from '../../code/stack';
import { UserError } from '../../files/errors';
import { isJson } from '../../files/json';
import { headerSafe, NO_BODY } from '../../reply/outgoing';
import type { HeaderMap } from '../../rules/types';
import { canonicalPath } from '../../rules/url-path';
import { JournalEntry } from '../../scope/journal';
import { SocketConnection } from '../../streams/socket';
import type { Exchange } from '../exchange';
import { noteReply } from '../layers/journal';

/** Completes the handshake, and hands the connection to `start`. `file` is blamed for what that throws. */
export async function accept(
  exchange: Exchange,
  file: string | undefined,
  start: (client: SocketConnection) => unknown,
): Promise<true> {
  const { scope, config, engine, request, source = '' } = exchange;
  const socket = await upgrade(exchange, headerSafe(source));
  const path = canonicalPath(request.path);
  const report = (problem: unknown): void => {
    if (typeof problem === 'string') engine.log.warn(`Closed a WebSocket on ${path}: ${problem}.`);
    else engine.log.error(file ? blame(problem, file) : problem, `\nThat socket on ${path} is closed.`);
  };
  const client = new SocketConnection(path, socket, config.limits.streamBufferBytes, report);
  scope.connections.add(client);
  scope.busy++;
  socket.on('message', (bytes: Buffer, isBinary) => noteMessage(exchange, bytes, isBinary));
  socket.once('close', () => {
    scope.connections.delete(client);
    scope.busy--;
    scope.lastUsed = Date.now();
    if (exchange.usesState) engine.stateChanged(scope);
  });
  client.guard(() => start(client));
  return true;
}

function upgrade(exchange: Exchange, source: string): Promise<WebSocket> {
  const { req } = exchange.ctx;
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: exchange.config.limits.socketMessageBytes,
  });
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(new UserError('The client left during the handshake.'));
    if (req.socket.destroyed) return leave();
    req.socket.once('close', leave);
    server.on('wsClientError', (error) => reject(new UserError(`Not a valid WebSocket handshake: ${error.message}.`)));
    server.on('headers', (lines) => lines.push(`x-mihawk-source: ${source}`));
    server.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) => {
      takeSocket(exchange, { 'x-mihawk-source': source });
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
