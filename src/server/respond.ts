import { conditionalStatus, hasValidators } from '../reply/conditions';
import { openFileBody } from '../reply/file-body';
import {
  type Body,
  type Head,
  headerSafe,
  headFromHeaders,
  mergeHeads,
  NO_BODY,
  type Outgoing,
} from '../reply/outgoing';
import { headersOf, send } from '../reply/send';
import type { HeaderMap } from '../rules/types';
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
  const merged = underConditions(exchange, { head: withContextHeaders(exchange, outgoing.head), body: outgoing.body });
  if (merged.body.events)
    return import('./event-reply').then(({ openEvents }) => write(exchange, openEvents(exchange, merged)));
  if (merged.body.file === undefined) return write(exchange, merged);
  return openFileBody(merged, ctx.req).then((opened) => write(exchange, opened));
}

function underConditions({ ctx: { req }, engine }: Exchange, outgoing: Outgoing): Outgoing {
  const { head, body } = outgoing;
  if (!hasValidators(head) || head.validators === 'relayed' || (head.status ?? 200) >= 300 || body.events)
    return outgoing;
  if (req.method !== 'GET' && req.method !== 'HEAD') return outgoing;
  const isBelievable = engine.sentVersions.confirms(req.url as string, outgoing);
  const status = conditionalStatus(req.headers, head);
  if (!status || (status === 304 && !isBelievable)) return outgoing;
  body.stream?.destroy();
  return { head: { ...head, status, type: undefined }, body: NO_BODY };
}

function write(exchange: Exchange, outgoing: Outgoing): Promise<void> | undefined {
  const { head, body } = outgoing;
  const headers =
    isUsual(exchange) && body.usual
      ? usualHeaders(exchange, head, body, body.usual)
      : finalHeaders(exchange, head, body);
  exchange.outgoing = outgoing;
  exchange.sentHeaders = headers;
  noteReply(exchange, head, headers, body);
  const sending = send(exchange.ctx.res, head, headers, body, body.stream && replyTap(exchange));
  if (sending) announceOpen(exchange);
  return sending;
}

function finalHeaders(exchange: Exchange, head: Head, body: Body): HeaderMap {
  const { hosted, basePath, allowsCors, ctx } = exchange;
  const source = shownSource(exchange);
  const headers = headersOf(head, body);
  if (source) headers['x-mihawk-source'] = headerSafe(source);
  if (hosted?.trigger && source) headers[hosted.trigger] = headerSafe(source.replace(/^rule:/, ''));
  // A redirect must not lead out of the scope.
  if (basePath && /^\/(?!\/)/.test(String(headers.location))) headers.location = basePath + headers.location;
  if (allowsCors) addCorsHeaders(ctx.req, headers);
  return headers;
}

/** A rules file outside the project is named by its whole path, which is not for another site's page. */
function shownSource(exchange: Exchange): string | undefined {
  const { source } = exchange;
  return source?.startsWith('rule:') && exchange.ruleId?.includes('#') && exchange.stranger
    ? source.replace(/^rule:(?:[A-Za-z]:)?\/.*\//, 'rule:')
    : source;
}

function isUsual({ hosted, basePath, allowsCors, ctx }: Exchange): boolean {
  return allowsCors && !hosted && !basePath && ctx.req.method !== 'OPTIONS';
}

/** A data file gets the same headers again and again, so they are made once, and the journal holds one copy. */
function usualHeaders(exchange: Exchange, head: Head, body: Body, usual: NonNullable<Body['usual']>): HeaderMap {
  const { source } = exchange;
  const { origin } = exchange.ctx.req.headers;
  if (!usual.headers || usual.head !== head || usual.source !== source || usual.origin !== origin) {
    Object.assign(usual, { head, source, origin, headers: finalHeaders(exchange, head, body) });
  }
  return usual.headers as HeaderMap;
}

/** Takes over the headers that user code set through Koa, which win over the file's. */
export function withContextHeaders({ ctx: { res } }: Exchange, head: Head): Head {
  const names = res.getHeaderNames();
  if (names.length === 0) return head;
  const own = headFromHeaders(undefined, Object.entries(res.getHeaders()));
  for (const name of names) res.removeHeader(name);
  return mergeHeads(head, own);
}
