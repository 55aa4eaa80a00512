import { routeKey } from '../../folder/picking';
import { jsonOutgoing } from '../../reply/outgoing';
import type { Exchange } from '../exchange';
import { findResource } from './resources';

/** The file route that a request is for, whoever ends up answering it. */
export function routeOf(exchange: Exchange): Exchange['candidates'][number] | undefined {
  const [first] = exchange.candidates;
  return findResource(exchange, first?.looseness ?? Number.POSITIVE_INFINITY)?.candidate ?? first;
}

/** A delay or an error status that somebody has forced on a route. */
export function answerFromOverride(exchange: Exchange): boolean {
  const { routeOverrides } = exchange.scope;
  const candidate = routeOverrides.size > 0 ? routeOf(exchange) : undefined;
  const override = candidate && routeOverrides.get(routeKey(candidate));
  exchange.forcedDelay = override?.delay;
  if (!override?.status) return false;
  return exchange.answerWith(
    'override',
    jsonOutgoing(override.status, { error: `This status is forced on ${override.route}.` }),
  );
}
