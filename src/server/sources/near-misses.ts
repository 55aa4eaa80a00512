import { nearest } from '../../files/nearest';
import { variantsOf } from '../../folder/listing';
import { sourceOf, type Variant } from '../../folder/route-table';
import { readableMeta } from '../../folder/selection';
import { hintFor } from '../../rules/path-hints';
import type { CompiledRule } from '../../rules/rule';
import { canonicalPath } from '../../rules/url-path';
import type { Exchange } from '../exchange';

export interface NearMiss {
  source: string;
  /** The first condition that does not hold. */
  failed: string;
}

const SHOWN = 8;
/** Reading a pattern in another way means compiling it again. */
const MOST_REREAD = 20;

/** The rules and variants that almost answered, the nearest first. */
export async function nearMisses(exchange: Exchange): Promise<NearMiss[]> {
  const { folder, request } = exchange;
  const path = canonicalPath(request.path);
  const rules = [
    ...exchange.scope.rules.all(),
    ...(exchange.hosted?.rules?.all() ?? []),
    ...folder.rules.value.set.all(),
  ];
  const onPath = new Set(rules.filter(({ matcher }) => matcher.path?.match(path) ?? !matcher.path));
  const variants = exchange.candidates.flatMap(({ route }) => variantsOf(route));
  const matchers = [
    ...[...onPath].map(({ matcher }) => matcher),
    ...variants.map((variant) => readableMeta(folder, variant)?.matcher),
  ];
  if (matchers.some((matcher) => matcher?.needsBody)) await exchange.readBody();
  const byPath = new Map(rules.filter((rule) => !onPath.has(rule)).map((rule) => [rule.matcher.route().path, rule]));
  const misread = [exchange.scope.rules, folder.rules.value.set]
    .flatMap((set) => set.candidates(request.path))
    .slice(0, MOST_REREAD)
    .filter((rule) => !onPath.has(rule) && hintFor(rule.rule.when?.path, request));
  const slips = new Set([
    ...misread,
    ...nearest(path, byPath.keys(), 2).map((text) => byPath.get(text) as CompiledRule),
  ]);
  return [
    ...(await nearOperations(exchange)),
    ...variants.map((variant) => ({ source: sourceOf(variant), failures: variantFailures(exchange, variant) })),
    ...[...onPath, ...slips].map((rule) => ({ source: rule.source, failures: ruleFailures(exchange, rule) })),
  ]
    .filter(({ failures }) => failures.length > 0)
    .sort((a, b) => a.failures.length - b.failures.length)
    .slice(0, SHOWN)
    .map(({ source, failures }) => ({ source, failed: failures[0] as string }));
}

/** Operations on the same path under another method or base path, or that look like a slip. */
async function nearOperations({
  config,
  engine,
  request,
}: Exchange): Promise<{ source: string; failures: string[] }[]> {
  if (!config.openapi) return [];
  const routes = (await (await engine.contracts()).all()).flatMap((contract) => contract.routes);
  const wanted = `${request.method} ${request.path}`;
  const near = new Set([
    ...routes.filter((route) => route.startsWith(request.method) && route.endsWith(request.path)),
    ...nearest(wanted, routes, 2),
  ]);
  return [...near]
    .slice(0, 3)
    .map((route) => ({ source: `openapi:${route}`, failures: ['its method or path differs'] }));
}

function ruleFailures({ request, scope }: Exchange, compiled: CompiledRule): string[] {
  const { rule, matcher } = compiled;
  const failures = matcher.failures(request);
  if (rule.enabled === false) failures.push('it is not enabled');
  if (scope.isSpent(compiled)) failures.push(`it is used up (times: ${rule.times})`);
  return failures;
}

function variantFailures({ folder, request }: Exchange, variant: Variant): string[] {
  const matcher = readableMeta(folder, variant)?.matcher;
  const failures = matcher?.failures(request) ?? [];
  if (variant.case && !matcher) failures.push('it has no "when", and answers only when picked');
  if (variant.scenario && variant.scenario !== request.scenario)
    failures.push(`it is for the scenario "${variant.scenario}"`);
  return failures;
}
