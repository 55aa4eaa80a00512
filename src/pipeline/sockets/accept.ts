import type { Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { blame } from '../../code/stack';
import type { Call } from '../../core/call';
import { UserError } from '../../core/errors';
import { answered } from '../../core/outcome';
import type { Head, Outgoing } from '../../core/reply/outgoing';
import { delayOf, NO_BODY } from '../../core/reply/outgoing';
import type { HeaderMap } from '../../core/rules/types';
import { canonicalPath } from '../../core/rules/url-path';
import type { JournalEntry } from '../../core/scope/journal';
import type { Loan } from '../../core/scope/store';
import { pause } from '../../reply/pace';
import { headerSafe } from '../../reply/send';
import { SocketConnection } from '../../streams/socket';
import { attach, noteMessage } from '../../streams/socket-mock';
import type { SocketHandler } from '../../streams/types';
import type { MockContext } from '../context';
import { contextOf, visitOf } from '../context';
import { entryOf, noteReply } from '../layers/journal';

const PROTOCOL = 'sec-websocket-protocol';
/** These are the WebSocket server's to write. */
const OF_THE_HANDSHAKE = /^(upgrade|connection|sec-websocket-(accept|protocol|extensions))$/;

export function headerLines(headers: HeaderMap): string[] {
  return Object.entries(headers).flatMap(([name, value]) => [value].flat().map((line) => `${name}: ${line}`));
}

/** Completes the handshake, and hands the connection to `start`. `file` is blamed for what that throws. */
export async function accept(
  call: Call,
  {
    source,
    file,
    head,
    isCarrier = false,
    handler,
  }: { handler?: SocketHandler; source: string; file: string | undefined; head: Head; isCarrier?: boolean },
  start: (client: SocketConnection, loan: Loan) => unknown,
): Promise<Outgoing> {
  const { request } = call;
  const ctx = contextOf(call);
  const { config, folder, server } = visitOf(ctx);
  await pause(delayOf(head), request.req.socket);
  const socket = await upgrade(ctx, source, { ...head.headers, 'x-mihawk-source': headerSafe(source) });
  if (file) folder.code.enter(file, socket);

  const path = canonicalPath(request.path);
  const report = (problem: unknown): void => {
    if (typeof problem === 'string') server.log.warn(`Closed a WebSocket on ${path}: ${problem}.`);
    else server.log.error(file ? blame(problem, file) : problem, `\nThat socket on ${path} is closed.`);
  };
  const client = new SocketConnection(path, socket, config.limits.streamBufferBytes, report);
  client.isCarrier = isCarrier;
  const note = (bytes: Buffer, isBinary: boolean): void =>
    noteMessage(call, entryOf(ctx) as JournalEntry, bytes, isBinary);
  attach(call, client, note, (loan) => start(client, loan), handler);
  return SWITCHED;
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

function upgrade(ctx: MockContext, source: string, given: HeaderMap): Promise<WebSocket> {
  const { req } = ctx;
  const protocol = chooseProtocol(req.headers[PROTOCOL], given[PROTOCOL], source);
  const headers = Object.fromEntries(Object.entries(given).filter(([name]) => !OF_THE_HANDSHAKE.test(name)));
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    handleProtocols: () => protocol,
    maxPayload: visitOf(ctx).config.limits.socketMessageBytes,
  });
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(new UserError('The client left during the handshake.'));
    if (req.socket.destroyed) return leave();
    req.socket.once('close', leave);
    server.on('wsClientError', (error) => reject(new UserError(`Not a valid WebSocket handshake: ${error.message}.`)));
    server.on('headers', (lines) => lines.push(...headerLines(headers)));
    server.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) => {
      takeSocket(ctx, source, protocol ? { ...headers, [PROTOCOL]: protocol } : headers);
      resolve(socket);
    });
  });
}

export const SWITCHED: Outgoing = { head: { status: 101 }, body: NO_BODY };

/** From here on the connection is no longer HTTP. */
export function takeSocket(ctx: MockContext, source: string, headers: HeaderMap): Socket {
  ctx.res.detachSocket(ctx.req.socket);
  noteReply(ctx, answered(SWITCHED, { source }), SWITCHED, headers);
  return ctx.req.socket;
}
