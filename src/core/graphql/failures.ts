// A GraphQL client shows only what is in `errors`, so a miss and a failure say it there too.

import type { Explanation } from '../outcome';
import { jsonOutgoing, type Outgoing } from '../reply/outgoing';
import type { HeaderMap, RequestView } from '../rules/types';
import { askedBy } from './asked';
import { typedForClient } from './reply-type';

/** The reply for a miss or a failure, whose body has an `error`. */
export function errorReply(
  request: RequestView,
  status: number,
  said: { error: string } & Partial<Explanation>,
  headers?: HeaderMap,
): Outgoing {
  if (!askedBy(request)) return jsonOutgoing(status, said, headers);
  const { error, create, near: [near] = [], nearest } = said;
  const hint = near
    ? `${near.source} came close: ${near.failed}.`
    : nearest?.[0] && `The nearest file is ${nearest[0]}.`;
  const message = [error, hint, create && !near && `To answer it, create ${create}.`].filter(Boolean).join(' ');
  const errors = [{ message, ...(nearest && { extensions: { code: 'NO_MOCK' } }) }];
  return typedForClient(request, jsonOutgoing(status, { errors, ...said }, headers));
}
