import type { TLSSocket } from 'node:tls';
import { messageOf } from '../../files/errors';
import type { Body, Head } from '../../reply/outgoing';
import type { Tap } from '../../reply/send';
import type { HeaderMap } from '../../rules/types';
import { JournalEntry } from '../../scope/journal';
import type { Exchange, Layer } from '../exchange';

/** Enters a request as it arrives, so that one which never gets a reply counts too. */
export const journal: Layer = ({ exchange, req }, next) => {
  exchange.isLogged = true;
  const scope = exchange.enterScope();
  const isSecure = (req.socket as TLSSocket).encrypted === true;
  exchange.entry = new JournalEntry(
    req.method as string,
    req.url as string,
    isSecure,
    req.httpVersion,
    req.headers,
    // hapi's `server.inject()` has none.
    req.rawHeaders ?? [],
  );
  if (exchange.forwardOrigin) exchange.entry.forwardHost = req.headers.host;
  scope.journal.add(exchange.entry, exchange.config.limits);
  return next();
};

export function noteRequest({ entry, body, request, config, ctx }: Exchange): void {
  if (!entry) return;
  entry.scenario = request.scenario;
  if (!body.isPresent) return;
  entry.body = body.copy(config.limits.journalBodyBytes);
  entry.trailers = ctx.req.trailers;
}

/** Runs before the first byte goes out, so a client that has its reply always finds it in the journal. */
export function noteReply(exchange: Exchange, head: Head, headers: HeaderMap, body: Body): void {
  const { entry, config, source, ruleId } = exchange;
  if (!entry) return;
  noteRequest(exchange);
  entry.source = source;
  entry.ruleId = ruleId;
  entry.note = exchange.note ?? head.fault;
  if (exchange.error !== undefined) entry.error = messageOf(exchange.error);
  if (head.fault && head.fault !== 'truncate') return;
  entry.status = head.status ?? 200;
  entry.replyHeaders = headers;
  const { bytes } = body;
  const cap = config.limits.journalBodyBytes;
  entry.replyIsWhole = !body.stream && (bytes?.length ?? 0) <= cap;
  entry.replyBody = entry.replyIsWhole || !bytes ? bytes : startOf(bytes, cap);
}

/** A copy, which does not keep the rest in memory. */
function startOf(bytes: Buffer | string, length: number): Buffer {
  return Buffer.from((typeof bytes === 'string' ? Buffer.from(bytes.slice(0, length)) : bytes).subarray(0, length));
}

/** Keeps the start of a streamed reply. */
export function replyTap({ entry, config }: Exchange): Tap | undefined {
  if (!entry) return undefined;
  const chunks: Buffer[] = [];
  let room = config.limits.journalBodyBytes;
  entry.replyChunks = chunks;
  entry.replyIsWhole = true;
  return (chunk) => {
    if (chunk.length > room) entry.replyIsWhole = false;
    // A copy, since a chunk may be a small part of a large buffer.
    if (room > 0) chunks.push(Buffer.from(typeof chunk === 'string' ? chunk.slice(0, room) : chunk.subarray(0, room)));
    room = Math.max(0, room - chunk.length);
  };
}

/** Tells listeners of a request whose reply will take a while. */
export function announceOpen({ entry, scope, config }: Exchange): void {
  if (!entry || entry.isAnnounced) return;
  entry.isAnnounced = true;
  scope.journal.reweigh(entry, config.limits);
  if (scope.listeners.size > 0) scope.emit({ type: 'open', entry });
}

export function noteEnd(exchange: Exchange): void {
  const { entry, scope, ctx, error } = exchange;
  if (!entry) return;
  if (entry.status === undefined && ctx.res.headersSent) {
    // User code wrote this reply itself.
    noteReply(exchange, { status: ctx.res.statusCode }, exchange.sentHeaders ?? {}, {});
    entry.replyIsWhole = false;
  } else if (exchange.body.isPresent && !entry.body?.isWhole) noteRequest(exchange);
  if (error !== undefined) entry.error = messageOf(error);
  if (entry.replyChunks) {
    entry.replyBody = entry.replyChunks.length === 1 ? entry.replyChunks[0] : Buffer.concat(entry.replyChunks);
    entry.replyChunks = undefined;
    entry.replyIsWhole &&= ctx.res.writableEnded;
  }
  entry.note = exchange.note ?? entry.note;
  entry.duration = exchange.duration;
  entry.isAnnounced = true;
  scope.journal.reweigh(entry, exchange.config.limits);
  if (scope.listeners.size > 0) scope.emit({ type: 'request', entry });
}
