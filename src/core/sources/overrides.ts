import type { Call } from '../call';
import { candidatesOf } from '../call';
import { jsonOutgoing } from '../reply/outgoing';
import type { Candidate } from '../routes/lookup';
import { routeKey } from '../routes/picking';
import type { RouteOverride } from '../scope/scope';
import type { Source } from '../source';
import { findResource } from './resources';

/** The file route that a request is for, whoever ends up answering it. */
export function routeOf(call: Call): Candidate | undefined {
  const [first] = candidatesOf(call);
  return findResource(call, first?.looseness ?? Number.POSITIVE_INFINITY)?.candidate ?? first;
}

/** A delay or an error status that somebody has forced on its route. */
export function overrideOf(call: Call): RouteOverride | undefined {
  const candidate = call.scope.routeOverrides.size > 0 ? routeOf(call) : undefined;
  return candidate && call.scope.routeOverrides.get(routeKey(candidate));
}

export const forcedStatus: Source = (call) => {
  const { status, route } = overrideOf(call) ?? {};
  if (!status) return undefined;
  const error = `This status is forced on ${route}.`;
  return { source: 'override', why: () => [error], answer: () => jsonOutgoing(status, { error }) };
};
