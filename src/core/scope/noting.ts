import { isFailedResult } from '../graphql/result';
import type { Outgoing } from '../reply/outgoing';
import type { Cause } from '../rules/matcher';
import { textIn } from '../rules/media-types';

/** Those of the awaited requests that one was, if its reply was a success. GraphQL reports a failure with status 200. */
export function succeededAmong(met: Cause[], status: number, outgoing: Outgoing | undefined): Cause[] {
  if (status >= 400 || outgoing?.head.fault) return [];
  return met.filter(({ matcher }) => !matcher.isForOperation || !isFailedResult(textIn(outgoing?.body.bytes ?? '')));
}
