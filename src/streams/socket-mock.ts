import type { Call } from '../core/call';
import { isJson, tagOf } from '../core/json';
import { platform } from '../core/platform';
import type { SocketScript } from '../core/rules/socket-script';
import { JournalEntry } from '../core/scope/journal';
import { StateLoan } from '../core/sources/user-code';
import { playScript } from './script';
import type { SocketConnection } from './socket';
import { frameOf } from './socket';
import type { SocketHandler } from './types';

/** Taken at the handshake, so that an edit applies to new connections and leaves this one alone. */
export interface SocketMock {
  script?: SocketScript;
  handler?: SocketHandler;
  data: unknown;
}

export function runSocketMock(
  { request, scope, settings }: Call,
  { script, handler, data }: SocketMock,
  client: SocketConnection,
  loan: StateLoan,
): unknown {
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
    data,
    get state() {
      return loan.take();
    },
    broadcast(message, { includeSelf = true } = {}) {
      for (const peer of peers()) if (includeSelf || peer !== client) peer.socket.send(frameOf(message));
    },
  });
}

/** Makes a client one of its scope's, for as long as it stays. `onMessage` is told of each that it sends. */
export function attach(
  call: Call,
  client: SocketConnection,
  onMessage: (bytes: Buffer, isBinary: boolean) => void,
  start: (loan: StateLoan) => unknown,
): void {
  const { scope } = call;
  const { socket } = client;
  const loan = new StateLoan(call);
  scope.connections.add(client);
  scope.busy++;
  socket.on('message', (data: unknown, isBinary) => {
    // Each of its operations is an entry of its own.
    if (client.isCarrier) return undefined;
    if (loan.isUsed) loan.take(data);
    // The handler's own listeners run after this one.
    void Promise.resolve().then(() => client.guard(() => loan.end()));
    // The handler's `binaryType` decides what a message comes as.
    if (tagOf(data) !== 'Blob') return onMessage(frameOf(data) as Buffer, isBinary);
    return (data as Blob).arrayBuffer().then((bytes) => onMessage(Buffer.from(bytes), isBinary));
  });
  socket.once('close', () => {
    scope.connections.delete(client);
    scope.busy--;
    scope.lastUsed = platform.dateNow();
    client.guard(() => loan.end());
  });
  client.guard(() => start(loan));
  client.guard(() => loan.end());
}

/** A message is a journal entry with the method WS, so that it is verified like any request. */
export function noteMessage(
  { scope, settings: { limits } }: Call,
  handshake: JournalEntry,
  bytes: Buffer,
  isBinary: boolean,
): void {
  const { url, isSecure, httpVersion, headers, scenario, source } = handshake;
  const kept = limits.journalBodyBytes;
  const isWhole = bytes.length <= kept;
  const type = isBinary
    ? 'application/octet-stream'
    : isWhole && isJson(bytes.toString())
      ? 'application/json'
      : 'text/plain';
  const entry = new JournalEntry('WS', url, isSecure, httpVersion, { ...headers, 'content-type': type }, []);
  Object.assign(entry, { scenario, source, duration: 0, isAnnounced: true });
  entry.body = { bytes: Buffer.from(bytes.subarray(0, kept)), size: bytes.length, isWhole };
  scope.journal.add(entry, limits);
  scope.emit({ type: 'request', entry });
}
