import { originsAdvice } from '../config/origins';
import type { Explanation, Outcome } from '../core/outcome';
import { jsonOutgoing } from '../core/reply/outgoing';
import type { MockContext } from './context';
import { isHandshake, visitOf } from './context';
import { strangerOf } from './layers/forward';

/** A miss, with its reply. The explanation quotes rules and paths, so it is for the developer's own pages. */
export function withNotFound(ctx: MockContext, explanation: Explanation): Outcome {
  const stranger = strangerOf(ctx);
  const { unmatched } = visitOf(ctx).arrival;
  const advice = stranger ? `. ${originsAdvice(stranger)}` : '';
  const shown = stranger
    ? { error: `No mock answers ${isHandshake(ctx) ? 'WS' : ctx.method} ${ctx.path}${advice}` }
    : explanation;
  const outgoing = jsonOutgoing(unmatched === 422 || unmatched === 'next-unless-mocked' ? 422 : 404, shown);
  return { kind: 'missed', by: { note: `no mock${hintIn(explanation)}${advice}` }, explanation, outgoing };
}

/** To add to a remark: what came nearest, if anything did. */
export function hintIn({ near: [near] = [], nearest: [nearest] }: Explanation): string {
  return near ? `; ${near.source}: ${near.failed}` : nearest ? `; nearest is ${nearest}` : '';
}
