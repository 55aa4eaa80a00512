import type { Call } from '../core/call';
import { isJson, tagOf } from '../core/json';
import { type Awaitable, andThen, platform } from '../core/platform';
import type { SocketScript } from '../core/rules/socket-script';
import type { Message } from '../core/scope/connection';
import { JournalEntry } from '../core/scope/journal';
import type { Loan } from '../core/scope/store';
import { loanFor } from '../core/sources/user-code';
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
  loan: Loan,
): unknown {
  const peers = (): SocketConnection[] =>
    [...scope.connections].filter(
      (other): other is SocketConnection => 'socket' in other && other.path === client.path,
    );
  const { path, host, query, headers, cookies, scenario, protocol, url } = request;
  if (script)
    playScript(
      script,
      client,
      { method: 'WS', path, host, query, headers, cookies, scenario, protocol, url },
      (message) => {
        for (const peer of peers()) peer.send(message);
        scope.relay?.(client.path, message);
      },
      settings.limits.jsonDepth,
    );
  return handler?.(client.socket, request, {
    data,
    get state() {
      return loan.take();
    },
    broadcast(message, { includeSelf = true } = {}) {
      const frame = frameOf(message);
      for (const peer of peers()) if (includeSelf || peer !== client) peer.socket.send(frame);
      if (scope.relay) void andThen(asMessage(frame), (sent) => scope.relay?.(client.path, sent));
    },
  });
}

function asMessage(frame: string | Buffer | Blob): Awaitable<Message> {
  if (typeof frame === 'string') return { text: frame };
  return Buffer.isBuffer(frame)
    ? { base64: frame.toString('base64') }
    : frame.arrayBuffer().then((bytes) => asMessage(Buffer.from(bytes)));
}

/** Makes a client one of its scope's, for as long as it stays. `onMessage` is told of each that it sends. */
export function attach(
  call: Call,
  client: SocketConnection,
  onMessage: (bytes: Buffer, isBinary: boolean) => void,
  start: (loan: Loan) => unknown,
  handler?: SocketHandler,
): void {
  const { scope } = call;
  const { socket } = client;
  const loan = loanFor(call, handler && { code: handler, toolkitAt: 2 });
  const begin = (): void => client.guard(() => start(loan));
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
  if (loan.around) {
    client.inTurn = (deliver, event) => {
      let isDelivered = false;
      const deliverOnce = (): void => {
        if (!isDelivered) deliver();
        isDelivered = true;
      };
      // Its end must be heard of even where the store is away.
      client.guard(() => loan.around?.(deliverOnce).finally(() => event === 'close' && deliverOnce()));
    };
    client.inTurn(begin, 'open');
  } else begin();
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
