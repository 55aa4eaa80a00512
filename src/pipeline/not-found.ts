import { originsAdvice } from '../config/origins';
import { errorReply } from '../core/graphql/failures';
import type { Explanation, Outcome } from '../core/outcome';
import { hintIn } from '../core/outcome';
import type { MockContext } from './context';
import { isHandshake, visitOf } from './context';
import { strangerOf } from './layers/forward';
import { entryOf } from './layers/journal';
import { reasonsForMiss } from './reasons/reasons';

/** A miss, with its reply. The explanation quotes rules and paths, so it is for the developer's own pages. */
export function withNotFound(ctx: MockContext, explanation: Explanation): Outcome {
  const entry = entryOf(ctx);
  if (entry) entry.reasons = reasonsForMiss(explanation, visitOf(ctx).folder);
  const stranger = strangerOf(ctx);
  const { unmatched } = visitOf(ctx).arrival;
  const advice = stranger ? `. ${originsAdvice(stranger)}` : '';
  const shown = stranger
    ? { error: `No mock answers ${isHandshake(ctx) ? 'WS' : ctx.method} ${ctx.path}${advice}` }
    : explanation;
  const outgoing = errorReply(ctx.request, unmatched === 422 || unmatched === 'next-unless-mocked' ? 422 : 404, shown);
  return { kind: 'missed', by: { note: `no mock${hintIn(explanation)}${advice}` }, explanation, outgoing };
}
