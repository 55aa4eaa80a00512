import { openFileBody } from '../reply/file-body';
import { type Head, headerSafe, headFromHeaders, mergeHeads, type Outgoing } from '../reply/outgoing';
import { headersOf, send } from '../reply/send';
import type { Exchange } from './exchange';
import { addCorsHeaders } from './layers/cors';
import { announceOpen, noteReply, replyTap } from './layers/journal';

/** Hands the answer to the writer, with the headers that every reply gets. */
export function respond(exchange: Exchange): Promise<void> | undefined {
  const { ctx, outgoing } = exchange;
  if (exchange.hasSwitchedProtocol) return undefined;
  if (!outgoing || ctx.res.headersSent || ctx.respond === false) {
    // User code has taken the response over.
    outgoing?.body.stream?.destroy();
    return ctx.res.closed ? undefined : new Promise((resolve) => ctx.res.once('close', resolve));
  }
  if (!exchange.body.isTaken && exchange.entry) {
    // A test may ask for the body as soon as it has the reply.
    return exchange.body.drain(exchange.config.limits.journalBodyBytes).then(() => respond(exchange));
  }
  const merged = { head: withContextHeaders(exchange, outgoing.head), body: outgoing.body };
  if (merged.body.events)
    return import('./event-reply').then(({ openEvents }) => write(exchange, openEvents(exchange, merged)));
  if (merged.body.file === undefined) return write(exchange, merged);
  return openFileBody(merged, ctx.req).then((opened) => write(exchange, opened));
}

function write(exchange: Exchange, outgoing: Outgoing): Promise<void> | undefined {
  const { head, body } = outgoing;
  const headers = headersOf(head, body);
  if (exchange.source) headers['x-mihawk-source'] = headerSafe(exchange.source);
  if (exchange.hosted?.trigger && exchange.source)
    headers[exchange.hosted.trigger] = headerSafe(exchange.source.replace(/^rule:/, ''));
  // A redirect must not lead out of the scope.
  if (exchange.basePath && /^\/(?!\/)/.test(String(headers.location)))
    headers.location = exchange.basePath + headers.location;
  if (exchange.allowsCors) addCorsHeaders(exchange.ctx.req, headers);
  exchange.outgoing = outgoing;
  exchange.sentHeaders = headers;
  noteReply(exchange, head, headers, body);
  const sending = send(exchange.ctx.res, head, headers, body, body.stream && replyTap(exchange));
  if (sending) announceOpen(exchange);
  return sending;
}

/** Takes over the headers that user code set through Koa, which win over the file's. */
export function withContextHeaders({ ctx: { res } }: Exchange, head: Head): Head {
  const names = res.getHeaderNames();
  if (names.length === 0) return head;
  const own = headFromHeaders(undefined, Object.entries(res.getHeaders()));
  for (const name of names) res.removeHeader(name);
  return mergeHeads(head, own);
}
