import type { TLSSocket } from 'node:tls';
import { messageOf, StoreError } from '../../core/errors';
import { askedBy } from '../../core/graphql/asked';
import type { Outcome } from '../../core/outcome';
import { outgoingOf } from '../../core/outcome';
import type { Outgoing } from '../../core/reply/outgoing';
import { NO_BODY } from '../../core/reply/outgoing';
import type { HeaderMap, RequestView } from '../../core/rules/types';
import { JournalEntry } from '../../core/scope/journal';
import { elapsed } from '../../node/clock';
import type { Tap } from '../../reply/send';
import { pack } from '../../store/journal-packing';
import type { Layer, MockContext } from '../context';
import { slot, visitOf } from '../context';
import { bodyOf } from '../request-body';
import { logRequest } from '../request-log';
import { forwardOriginOf } from './forward';
import { scopeOf } from './scope';

const entries = slot<JournalEntry>();

/** Enters a request as it arrives, so that one which never gets a reply counts too. */
export const journal: Layer = (ctx, next) => {
  const { method = '', url = '', httpVersion, headers, rawHeaders, socket } = ctx.req;
  // hapi's `server.inject()` has no raw headers.
  const entry = new JournalEntry(
    method,
    url,
    (socket as TLSSocket).encrypted === true,
    httpVersion,
    headers,
    rawHeaders ?? [],
  );
  if (forwardOriginOf(ctx)) entry.forwardHost = headers.host;
  scopeOf(ctx).journal.add(entries.set(ctx, entry), visitOf(ctx).config.limits);
  return next();
};

/** Undefined for our own routes, which are neither journalled nor logged. */
export const entryOf = entries.of;

export function noteRequest(ctx: MockContext, entry: JournalEntry): void {
  const body = bodyOf(ctx);
  entry.scenario = ctx.request.scenario;
  const { asked = askedBy(ctx.request) } = ctx.request as RequestView;
  entry.operation = asked === null ? null : asked?.name;
  if (!body.isPresent) return;
  entry.body = body.copy(visitOf(ctx).config.limits.journalBodyBytes);
  entry.trailers = ctx.req.trailers;
}

/** Runs before the first byte goes out, so a client that has its reply always finds it in the journal. */
export function noteReply(ctx: MockContext, outcome: Outcome, { head, body }: Outgoing, headers: HeaderMap): void {
  const entry = entries.of(ctx);
  if (!entry) return;
  noteRequest(ctx, entry);
  noteOutcome(entry, outcome);
  if (head.fault && head.fault !== 'truncate') return;
  entry.status = head.status ?? 200;
  entry.replyHeaders = headers;
  const { bytes } = body;
  const cap = visitOf(ctx).config.limits.journalBodyBytes;
  entry.replyIsWhole = !body.stream && (bytes?.length ?? 0) <= cap;
  entry.replyBody = entry.replyIsWhole || !bytes ? bytes : startOf(bytes, cap);
}

function noteOutcome(entry: JournalEntry, outcome: Outcome): void {
  const head = outgoingOf(outcome)?.head;
  entry.source = outcome.by?.source;
  entry.ruleId = outcome.by?.ruleId;
  entry.note = outcome.by?.note ?? head?.remark?.text ?? head?.fault;
  if (outcome.kind === 'failed') entry.error = messageOf(outcome.error);
}

/** A copy, which does not keep the rest in memory. */
function startOf(bytes: Buffer | string, length: number): Buffer {
  return Buffer.from((typeof bytes === 'string' ? Buffer.from(bytes.slice(0, length)) : bytes).subarray(0, length));
}

/** Keeps the start of a streamed reply. */
export function replyTap(ctx: MockContext): Tap | undefined {
  const entry = entries.of(ctx);
  if (!entry) return undefined;
  const chunks: Buffer[] = [];
  let room = visitOf(ctx).config.limits.journalBodyBytes;
  entry.replyChunks = chunks;
  entry.replyIsWhole = true;
  return (chunk) => {
    if (chunk.length > room) entry.replyIsWhole = false;
    // A copy, since a chunk may be a small part of a large buffer.
    if (room > 0) chunks.push(Buffer.from(typeof chunk === 'string' ? chunk.slice(0, room) : chunk.subarray(0, room)));
    room = Math.max(0, room - chunk.length);
  };
}

/** With a shared store, the reply waits for this. A plain reply will be over at once, so it is written as such. */
export function keepEntry(ctx: MockContext, outcome: Outcome, isPlain: boolean): Promise<unknown> | undefined {
  const [entry, { server, startedAt }] = [entries.of(ctx), visitOf(ctx)];
  if (!entry) return undefined;
  if (isPlain) entry.duration = elapsed() - startedAt;
  entry.isAnnounced = true;
  const keeping = server.store.shared?.keep(scopeOf(ctx), entry, isPlain);
  // The reply that says that the store is away cannot wait for it.
  return outcome.kind === 'failed' && outcome.error instanceof StoreError ? keeping?.catch(() => {}) : keeping;
}

/** Tells listeners of a request whose reply will take a while. */
export function announceOpen(ctx: MockContext): void {
  const entry = entries.of(ctx);
  if (entry && !entry.isAnnounced) announce(ctx, entry, 'open');
}

export function noteEnd(ctx: MockContext, outcome: Outcome, duration: number): void {
  const { res } = ctx;
  const entry = entries.of(ctx);
  if (!entry) return;
  if (entry.status === undefined && res.headersSent) {
    // User code wrote this reply itself.
    noteReply(ctx, outcome, { head: { status: res.statusCode }, body: NO_BODY }, { ...res.getHeaders() } as HeaderMap);
    entry.replyIsWhole = false;
  } else if (!entry.body?.isWhole && bodyOf(ctx).isPresent) noteRequest(ctx, entry);
  noteOutcome(entry, outcome);
  if (entry.replyChunks) {
    entry.replyBody = entry.replyChunks.length === 1 ? entry.replyChunks[0] : Buffer.concat(entry.replyChunks);
    entry.replyChunks = undefined;
    entry.replyIsWhole &&= res.writableEnded;
  }
  entry.duration = duration;
  announce(ctx, entry, 'request');
  if (outcome.kind !== 'passed') logRequest(ctx, entry, outcome.kind === 'failed' ? outcome.error : undefined);
  if (entry.status !== 101) pack(scopeOf(ctx).journal, entry);
}

function announce(ctx: MockContext, entry: JournalEntry, type: 'open' | 'request'): void {
  const scope = scopeOf(ctx);
  entry.isAnnounced = true;
  scope.journal.reweigh(entry, visitOf(ctx).config.limits);
  if (scope.listeners.size > 0 || scope.isShared) scope.emit({ type, entry });
}
