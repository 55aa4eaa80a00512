// A request that lies within another, as an operation in a batch or on a socket. It is matched and journalled by itself.

import { blame } from '../code/stack';
import { UserError } from '../core/errors';
import type { Errors, InnerReply } from '../core/graphql/runtime';
import { stringifyJson } from '../core/json';
import { type Outcome, outgoingOf } from '../core/outcome';
import { DEFAULT_SCOPE } from '../core/scope/scope';
import { elapsed } from '../node/clock';
import { headersOf } from '../reply/send';
import type { Arrival, MockContext } from './context';
import { visitOf } from './context';
import { failureOf } from './layers/errors';
import { inheritForwarding } from './layers/forward';
import { noteEnd, noteReply } from './layers/journal';
import { leaveScope, scopeOf } from './layers/scope';
import { inMemory } from './memory';
import { withWholeBody } from './whole-body';

/** These describe the outer request's own bytes or connection. */
const OF_THE_OUTER = /^(content-.*|transfer-encoding|accept-encoding|expect|upgrade|connection|sec-websocket-.*)$/;

export async function askInside(
  outer: MockContext,
  body: unknown,
  socket?: { headers: object; connectionParams: unknown },
): Promise<InnerReply> {
  const { server, arrival, config } = visitOf(outer);
  const given = Object.entries({ ...socket?.headers, ...outer.req.headers }).filter(
    ([name]) => !OF_THE_OUTER.test(name),
  );
  const rawBody = stringifyJson(body);
  const headers = { ...Object.fromEntries(given), 'content-type': 'application/json' } as Record<string, string>;
  const { req, res } = inMemory({ method: 'POST', url: outer.url, headers, body: rawBody, isSecure: outer.secure });
  Object.assign(req.socket, { remoteAddress: outer.req.socket.remoteAddress });
  const leave = (): void => void res.destroy();
  outer.req.socket.once('close', leave);
  const { isOwn, createsFiles, rules, params } = arrival;
  const unmatched = typeof arrival.unmatched === 'object' ? arrival.unmatched : undefined;
  const own: Arrival = {
    isOwn,
    createsFiles,
    rules,
    params,
    unmatched,
    // A socket's `connectionParams` may name the scope.
    scopeId: scopeOf(outer).id === DEFAULT_SCOPE ? undefined : scopeOf(outer).id,
    parsed: { body, rawBody },
    isSubscriber: socket !== undefined,
  };
  const ctx = server.begin(req, res, own);
  ctx.state = socket ? { connectionParams: socket.connectionParams } : outer.state;
  inheritForwarding(outer, ctx);
  const outcome = await server.answerInside(ctx).catch((error): Outcome => ({ kind: 'failed', error }));
  const noReply = (): UserError =>
    new UserError(
      `${outcome.by?.source} wrote to the response itself, which an operation in a batch or on a socket cannot.`,
      500,
    );
  const made = outgoingOf(outcome) ?? failureOf(ctx, outcome.kind === 'failed' ? outcome.error : noReply());
  const { events } = made.body;
  const sent = events
    ? made
    : await withWholeBody(made, config.limits.recordingBytes).catch((error) => failureOf(ctx, error));
  const report = (error: unknown): Errors => {
    const blamed =
      events && 'file' in events && events.file && !(error instanceof UserError) ? blame(error, events.file) : error;
    server.log.error(blamed);
    return JSON.parse(String(failureOf(ctx, blamed).body.bytes)).errors;
  };
  const end = (): void => {
    outer.req.socket.off('close', leave);
    const duration = elapsed() - visitOf(ctx).startedAt;
    noteReply(ctx, outcome, sent, headersOf(sent.head, sent.body));
    res.writeHead(sent.head.status ?? 200).end();
    leaveScope(ctx, duration);
    noteEnd(ctx, outcome, duration);
  };
  return {
    request: ctx.request,
    scope: scopeOf(ctx) ?? scopeOf(outer),
    source: outcome.by?.source,
    outgoing: sent,
    report,
    end,
  };
}
