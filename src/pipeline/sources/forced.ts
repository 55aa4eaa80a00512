import { withOutgoing } from '../../core/outcome';
import { andThen } from '../../core/platform';
import { jsonOutgoing, mergeHeads } from '../../core/reply/outgoing';
import type { Source } from '../../core/source';
import { around } from '../../core/source';
import { overrideOf } from '../../core/sources/overrides';

/** Marks a mock's own reply whose status or fault was forced. */
export const FORCED_REMARK = { text: 'forced' };

/** A status or a fault that somebody has forced on a route. */
export const forced: Source = (call) => {
  const { status, fault, route } = overrideOf(call) ?? {};
  if (!status && !fault) return undefined;
  // A success or half a reply is of use only with the route's own body.
  if ((status ?? 200) < 400 && (!fault || fault === 'truncate')) {
    const changes = { ...(status && { status }), ...(fault && { fault }), remark: FORCED_REMARK };
    return around(call, (rest) =>
      andThen(rest(call), (outcome) =>
        withOutgoing(outcome, ({ head, body }) => ({ head: mergeHeads(head, changes), body })),
      ),
    );
  }
  const error = `This ${fault ? 'fault' : 'status'} is forced on ${route}.`;
  const { head, body } = jsonOutgoing(status ?? 200, { error });
  return {
    source: 'override',
    note: `forced on ${route}`,
    why: () => [error],
    answer: () => ({ head: { ...head, fault }, body }),
  };
};
