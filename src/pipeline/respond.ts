import { AccessError } from '../control/access';
import type { Outcome } from '../core/outcome';
import type { Body, Outgoing } from '../core/reply/outgoing';
import { hasValidators, NO_BODY } from '../core/reply/outgoing';
import type { HeaderMap } from '../core/rules/types';
import { conditionalStatus, SentVersions } from '../reply/conditions';
import { offeringRanges, openFileBody } from '../reply/file-body';
import { headerSafe, headersOf, isPlain, send } from '../reply/send';
import type { MockContext, Server } from './context';
import { onePer, visitOf } from './context';
import { withContextHeaders } from './context-reply';
import { endDirectWrites } from './direct-writes';
import { addCorsHeaders, allowsCors } from './layers/cors';
import { strangerOf } from './layers/forward';
import { announceOpen, entryOf, keepEntry, noteReply, replyTap } from './layers/journal';
import { basePathOf } from './layers/scope';
import { giveBack } from './lend';
import { withOwnLinks } from './own-links';
import { bodyOf } from './request-body';

const sentVersions = onePer<Server, SentVersions>(() => new SentVersions());

/** Hands an outcome's reply to the writer, with the headers that every reply gets. */
export function respond(ctx: MockContext, outcome: Outcome, outgoing: Outgoing | undefined): Promise<void> | undefined {
  const { res } = ctx;
  const { config, arrival } = visitOf(ctx);
  const isPassed = outcome.kind === 'passed';
  arrival.onOutcome?.(outcome);
  if (isPassed) giveBack(ctx);
  if ((isPassed && arrival.isOverlay) || outgoing?.head.status === 101) return undefined;
  if (!isPassed && (!outgoing || res.headersSent || ctx.respond === false)) {
    // User code has taken the response over.
    outgoing?.body.stream?.destroy();
    return res.closed ? undefined : new Promise((resolve) => res.once('close', resolve));
  }
  // A test may ask for the body as soon as it has the reply.
  if (!bodyOf(ctx).isTaken && entryOf(ctx))
    return bodyOf(ctx)
      .drain(config.limits.journalBodyBytes)
      .then(() => respond(ctx, outcome, outgoing));
  if (!outgoing) return undefined;
  const { head, body } = outgoing.head.origin ? withOwnLinks(ctx, outgoing) : outgoing;
  const merged = underConditions(ctx, { head: withContextHeaders(ctx, head), body });
  if (merged.body.events)
    return import('./event-reply').then(({ openEvents }) => write(ctx, outcome, openEvents(ctx, merged)));
  if (merged.body.file === undefined) return write(ctx, outcome, merged);
  const whole = ctx.req.headers.range === undefined && !head.fault && visitOf(ctx).folder.inMemory(merged.body);
  if (whole) return write(ctx, outcome, { head: offeringRanges(merged.head), body: whole });
  return openFileBody(merged, ctx.req).then((opened) => write(ctx, outcome, opened));
}

function underConditions(ctx: MockContext, outgoing: Outgoing): Outgoing {
  const { head, body } = outgoing;
  if (!hasValidators(head) || head.validators === 'relayed' || (head.status ?? 200) >= 300 || body.events)
    return outgoing;
  if (ctx.method !== 'GET' && ctx.method !== 'HEAD') return outgoing;
  const isBelievable = sentVersions(visitOf(ctx).server).confirms(ctx.url, outgoing);
  const status = conditionalStatus(ctx.headers, head);
  if (!status || (status === 304 && !isBelievable)) return outgoing;
  body.stream?.destroy();
  return { head: { ...head, status, type: undefined }, body: NO_BODY };
}

function write(ctx: MockContext, outcome: Outcome, outgoing: Outgoing): Promise<void> | undefined {
  const { head, body } = outgoing;
  const headers =
    body.usual && isUsual(ctx)
      ? usualHeaders(ctx, outcome, outgoing, body.usual)
      : finalHeaders(ctx, outcome, outgoing);
  endDirectWrites(ctx);
  noteReply(ctx, outcome, outgoing, headers);
  const keeping = visitOf(ctx).server.store.shared && keepEntry(ctx, outcome, isPlain(head, body));
  return keeping ? keeping.then(() => sendNow(ctx, outgoing, headers)) : sendNow(ctx, outgoing, headers);
}

function sendNow(ctx: MockContext, { head, body }: Outgoing, headers: HeaderMap): Promise<void> | undefined {
  const sending = send(ctx.res, head, headers, body, body.stream && replyTap(ctx));
  if (sending) announceOpen(ctx);
  return sending;
}

function finalHeaders(ctx: MockContext, outcome: Outcome, { head, body }: Outgoing): HeaderMap {
  const [{ trigger }, basePath] = [visitOf(ctx).arrival, basePathOf(ctx)];
  const headers = headersOf(head, body);
  if (head.length && ctx.method === 'HEAD') headers['content-length'] = head.length;
  let source = outcome.by?.source;
  // A rules file outside the project is named by its whole path, which is not for another site's page.
  if (outcome.by?.ruleId?.includes('#') && strangerOf(ctx))
    source = source?.replace(/^rule:(?:[A-Za-z]:)?\/.*\//, 'rule:');
  if (source) headers['x-mihawk-source'] = headerSafe(source);
  if (trigger && source) headers[trigger] = headerSafe(source.replace(/^rule:/, ''));
  // A redirect must not lead out of the scope.
  if (basePath && /^\/(?!\/)/.test(String(headers.location))) headers.location = basePath + headers.location;
  if (allowsCors(ctx) && !(outcome.kind === 'failed' && outcome.error instanceof AccessError))
    addCorsHeaders(ctx.req, headers);
  return headers;
}

function isUsual(ctx: MockContext): boolean {
  return (
    allowsCors(ctx) &&
    !visitOf(ctx).arrival.trigger &&
    !basePathOf(ctx) &&
    ctx.req.method !== 'OPTIONS' &&
    ctx.req.method !== 'HEAD'
  );
}

/** A data file gets the same headers again and again, so they are made once, and the journal holds one copy. */
function usualHeaders(
  ctx: MockContext,
  outcome: Outcome,
  outgoing: Outgoing,
  usual: NonNullable<Body['usual']>,
): HeaderMap {
  const [{ head }, source, { origin }] = [outgoing, outcome.by?.source, ctx.req.headers];
  if (!usual.headers || usual.head !== head || usual.source !== source || usual.origin !== origin)
    Object.assign(usual, { head, source, origin, headers: finalHeaders(ctx, outcome, outgoing) });
  return usual.headers as HeaderMap;
}
