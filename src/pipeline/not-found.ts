import { originsAdvice } from '../config/origins';
import { askedBy } from '../core/graphql/asked';
import { typedForClient } from '../core/graphql/reply-type';
import type { Explanation, Outcome } from '../core/outcome';
import { jsonOutgoing } from '../core/reply/outgoing';
import type { MockContext } from './context';
import { isHandshake, visitOf } from './context';
import { strangerOf } from './layers/forward';

/** A miss, with its reply. The explanation quotes rules and paths, so it is for the developer's own pages. */
export function withNotFound(ctx: MockContext, explanation: Explanation): Outcome {
  const isOperation = askedBy(ctx.request) !== undefined;
  const stranger = strangerOf(ctx);
  const { unmatched } = visitOf(ctx).arrival;
  const advice = stranger ? `. ${originsAdvice(stranger)}` : '';
  const shown = stranger
    ? { error: `No mock answers ${isHandshake(ctx) ? 'WS' : ctx.method} ${ctx.path}${advice}` }
    : explanation;
  const outgoing = jsonOutgoing(
    unmatched === 422 || unmatched === 'next-unless-mocked' ? 422 : 404,
    isOperation ? withErrors(shown) : shown,
  );
  return {
    kind: 'missed',
    by: { note: `no mock${hintIn(explanation)}${advice}` },
    explanation,
    outgoing: isOperation ? typedForClient(ctx.request, outgoing) : outgoing,
  };
}

/** A GraphQL client shows only what is in `errors`. */
function withErrors(shown: Pick<Explanation, 'error'> & Partial<Explanation>): object {
  const { error, create, near: [near] = [], nearest: [nearest] = [] } = shown;
  const hint = near ? `${near.source} came close: ${near.failed}.` : nearest && `The nearest file is ${nearest}.`;
  const message = [error, hint, create && !near && `To answer it, create ${create}.`].filter(Boolean).join(' ');
  return { errors: [{ message, extensions: { code: 'NO_MOCK' } }], ...shown };
}

/** To add to a remark: what came nearest, if anything did. */
export function hintIn({ near: [near] = [], nearest: [nearest] }: Explanation): string {
  return near ? `; ${near.source}: ${near.failed}` : nearest ? `; nearest is ${nearest}` : '';
}
