// A request that lies within another, as an operation in a batch or on a socket. It is matched and journalled by itself.

import { UserError } from '../core/errors';
import { stringifyJson } from '../core/json';
import { type Outcome, outgoingOf } from '../core/outcome';
import type { Outgoing } from '../core/reply/outgoing';
import { elapsed } from '../node/clock';
import { headersOf } from '../reply/send';
import type { Arrival, MockContext } from './context';
import { visitOf } from './context';
import { failureOf } from './layers/errors';
import { inheritForwarding } from './layers/forward';
import { noteEnd, noteReply } from './layers/journal';
import { leaveScope, scopeOf } from './layers/scope';
import { inMemory } from './memory';

export interface InnerReply {
  ctx: MockContext;
  outcome: Outcome;
  outgoing: Outgoing;
  /** Enters this reply in the journal and the log. */
  end(sent: Outgoing): void;
}

/** These describe the outer request's own bytes or connection. */
const OF_THE_OUTER = /^(content-.*|transfer-encoding|accept-encoding|expect|upgrade|connection|sec-websocket-.*)$/;

export async function askInside(
  outer: MockContext,
  body: unknown,
  more: { headers?: object; isSubscriber?: boolean } = {},
): Promise<InnerReply> {
  const { server, arrival } = visitOf(outer);
  const given = Object.entries({ ...more.headers, ...outer.req.headers }).filter(([name]) => !OF_THE_OUTER.test(name));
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
    scopeId: scopeOf(outer).id,
    parsed: { body, rawBody },
    isSubscriber: more.isSubscriber,
  };
  const ctx = server.begin(req, res, own);
  ctx.state = outer.state;
  inheritForwarding(outer, ctx);
  const outcome = await server.answerInside(ctx).catch((error): Outcome => ({ kind: 'failed', error }));
  const noReply = new UserError(
    `${outcome.by?.source} wrote to the response itself, which an operation in a batch or on a socket cannot.`,
    500,
  );
  const outgoing = outgoingOf(outcome) ?? failureOf(ctx, outcome.kind === 'failed' ? outcome.error : noReply);
  const end = (sent: Outgoing): void => {
    outer.req.socket.off('close', leave);
    const duration = elapsed() - visitOf(ctx).startedAt;
    noteReply(ctx, outcome, sent, headersOf(sent.head, sent.body));
    res.writeHead(sent.head.status ?? 200).end();
    leaveScope(ctx, duration);
    noteEnd(ctx, outcome, duration);
  };
  return { ctx, outcome, outgoing, end };
}
