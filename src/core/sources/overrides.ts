import type { Call } from '../call';
import { candidatesOf } from '../call';
import type { Candidate } from '../routes/lookup';
import { routeKey } from '../routes/picking';
import type { RouteOverride } from '../scope/scope';
import { findResource } from './resources';

/** The file route that a request is for, whoever ends up answering it. */
export function routeOf(call: Call): Candidate | undefined {
  const [first] = candidatesOf(call);
  return findResource(call, first?.looseness ?? Number.POSITIVE_INFINITY)?.candidate ?? first;
}

/** A delay, a status or a fault that somebody has forced on its route. */
export function overrideOf(call: Call): RouteOverride | undefined {
  const candidate = call.scope.routeOverrides.size > 0 ? routeOf(call) : undefined;
  return candidate && call.scope.routeOverrides.get(routeKey(candidate));
}
