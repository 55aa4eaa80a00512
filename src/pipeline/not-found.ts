import { originsAdvice } from '../config/origins';
import type { Explanation, Outcome } from '../core/outcome';
import { jsonOutgoing } from '../core/reply/outgoing';
import type { MockContext } from './context';
import { isHandshake, visitOf } from './context';
import { strangerOf } from './layers/forward';

/** A miss, with its reply. The explanation quotes rules and paths, so it is for the developer's own pages. */
export function withNotFound(ctx: MockContext, explanation: Explanation): Outcome {
  const [[near] = [], [nearest], stranger] = [explanation.near, explanation.nearest, strangerOf(ctx)];
  const hint = near ? `; ${near.source}: ${near.failed}` : nearest ? `; nearest is ${nearest}` : '';
  const advice = stranger ? `. ${originsAdvice(stranger)}` : '';
  const shown = stranger
    ? { error: `No mock answers ${isHandshake(ctx) ? 'WS' : ctx.method} ${ctx.path}${advice}` }
    : explanation;
  const outgoing = jsonOutgoing(visitOf(ctx).arrival.unmatched === 422 ? 422 : 404, shown);
  return { kind: 'missed', by: { note: `no mock${hint}${advice}` }, explanation, outgoing };
}
