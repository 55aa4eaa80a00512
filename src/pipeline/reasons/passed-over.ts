// The rules and variants that were asked about a request, and did not answer it.

import { type Call, candidatesOf } from '../../core/call';
import { askedBy } from '../../core/graphql/asked';
import type { NearMiss } from '../../core/outcome';
import { variantsOf } from '../../core/routes/listing';
import { rivalsOf } from '../../core/routes/rivals';
import { type Route, sourceOf, type Variant } from '../../core/routes/route-table';
import { readableMeta } from '../../core/routes/selection';
import type { CompiledRule } from '../../core/rules/rule';
import type { RuleSet } from '../../core/rules/rule-set';
import type { FileWhen } from '../../core/rules/types';
import { canonicalPath } from '../../core/rules/url-path';
import type { FoundFile } from '../../core/sources/found-file';
import { firstFailure } from './first-failure';

/** These bound the cost to a request, as a route may have thousands of rules or recordings. */
const MOST_NOTED = 8;
const MOST_RULES_SEEN = 50;

/** Those for the request's method and path. `sets` are in the order in which they are asked. */
export function rulesPassedOver(call: Call, sets: (RuleSet | undefined)[], winner: string | undefined): NearMiss[] {
  const near: NearMiss[] = [];
  for (const set of sets) {
    if (!set?.size) continue;
    const rules = set.candidates(call.request.path);
    const end = rules.findIndex(({ origin }) => origin.id === winner);
    for (const rule of rules.slice(0, end < 0 ? MOST_RULES_SEEN : Math.min(end, MOST_RULES_SEEN))) {
      const failed = near.length < MOST_NOTED && isOnRoute(call, rule) && ruleFailure(call, rule);
      if (failed) near.push({ source: rule.source, failed });
    }
    if (end >= 0) break;
  }
  return near;
}

function isOnRoute({ request }: Call, { matcher }: CompiledRule): boolean {
  const { methods, path, isForOperation } = matcher;
  const method = request.method === 'HEAD' && !methods?.includes('HEAD') ? 'GET' : request.method;
  if (methods && !methods.includes(method)) return false;
  if (isForOperation) {
    const [asked, { operation }] = [askedBy(request), matcher.when];
    if (!asked || (typeof operation === 'string' && operation !== asked.name)) return false;
  }
  return !path || !!path.match(canonicalPath(request.path));
}

function ruleFailure({ request, scope }: Call, compiled: CompiledRule): string | undefined {
  const { rule, matcher, origin } = compiled;
  if (rule.enabled === false) return 'it is not enabled';
  if (scope.isSpent(compiled)) return `it is used up (times: ${rule.times})`;
  return firstFailure(matcher, request, origin.isGuarded);
}

/** Those of the route that answered and of more specific ones. If no file answered, those of every route that fits. */
export function variantsPassedOver(call: Call, found: FoundFile | undefined): NearMiss[] {
  const near: NearMiss[] = [];
  for (const { route } of found?.beyondList ? [found.candidate] : candidatesOf(call)) {
    const winner = route === found?.candidate.route ? found.variant : undefined;
    for (const variant of route.variants.length > 0 || !winner ? worthAsking(call, route) : []) {
      const failed = near.length < MOST_NOTED && variant !== winner && variantFailure(call, variant, winner);
      if (failed) near.push({ source: sourceOf(variant), failed });
    }
    if (winner) break;
  }
  return near;
}

function worthAsking({ folder, request }: Call, route: Route): Variant[] {
  if (route.variants.length <= MOST_NOTED) return variantsOf(route);
  return rivalsOf(folder, route).among(request).variants.slice(0, MOST_NOTED);
}

function variantFailure({ folder, request }: Call, variant: Variant, winner: Variant | undefined): string | undefined {
  if (variant.scenario && variant.scenario !== request.scenario) return `it is for the scenario "${variant.scenario}"`;
  const matcher = readableMeta(folder, variant)?.matcher;
  if (!matcher) return variant.case && 'it has no "when", and answers only when picked';
  const failure = firstFailure(matcher, request);
  const { turn = 1 }: FileWhen = matcher.when;
  if (failure || turn > 1) return failure ?? `it answers from turn ${turn} on, until a later step`;
  return winner && `its conditions hold too, but ${sourceOf(winner)} ranks higher`;
}
