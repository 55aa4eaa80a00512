import type { Call } from '../call';
import { candidatesOf } from '../call';
import { askedBy } from '../graphql/asked';
import type { NearMiss } from '../outcome';
import { variantsOf } from '../routes/listing';
import { sourceOf, type Variant } from '../routes/route-table';
import { readableMeta } from '../routes/selection';
import { isJsonSentAsForm, JSON_AS_FORM } from '../rules/json-as-form';
import { hintFor } from '../rules/path-hints';
import type { CompiledRule } from '../rules/rule';
import { rulesSpeltLike } from '../rules/rules-by-path';
import type { FileWhen } from '../rules/types';
import { canonicalPath } from '../rules/url-path';

const SHOWN = 8;
/** Reading a pattern in another way means compiling it again. */
const MOST_REREAD = 20;

/** The rules and variants that almost answered, the nearest first. */
export async function nearMisses(call: Call): Promise<NearMiss[]> {
  const { folder, request } = call;
  const path = canonicalPath(request.path);
  const more = await call.runtime.alsoConsidered?.();
  const sets = [call.scope.rules, more?.rules ?? [], folder.rules.value.set].flat();
  const all = sets.flatMap((set) => set.candidates(request.path));
  if (all.some(({ matcher }) => matcher.isForOperation)) await call.runtime.readBody();
  // A rule for an operation has no path, and is near to no other kind of request.
  const counts = ({ matcher }: CompiledRule): boolean => !matcher.isForOperation || !!askedBy(request);
  const rules = all.filter(counts);
  const onPath = new Set(rules.filter(({ matcher }) => matcher.path?.match(path) ?? !matcher.path));
  const variants = candidatesOf(call).flatMap(({ route }) => variantsOf(route));
  const matchers = [
    ...[...onPath].map(({ matcher }) => matcher),
    ...variants.map((variant) => readableMeta(folder, variant)?.matcher),
  ];
  if (matchers.some((matcher) => matcher?.needsBody)) await call.runtime.readBody();
  const misread = all
    .slice(0, MOST_REREAD)
    .filter((rule) => !onPath.has(rule) && rule.matcher.path && hintFor(rule.rule.when?.path, request));
  const slips = new Set([...misread, ...rulesSpeltLike(sets, path, (rule) => counts(rule) && !onPath.has(rule))]);
  return [
    ...(more?.near ?? []).map(({ source, failed }) => ({ source, failures: [failed] })),
    ...variants.map((variant) => ({ source: sourceOf(variant), failures: variantFailures(call, variant) })),
    ...[...onPath, ...slips].map((rule) => ({ source: rule.source, failures: ruleFailures(call, rule) })),
  ]
    .filter(({ failures }) => failures.length > 0)
    .sort((a, b) => a.failures.length - b.failures.length)
    .slice(0, SHOWN)
    .map(({ source, failures }) => ({ source, failed: withAdvice(failures[0] as string, call) }));
}

function withAdvice(failed: string, { request }: Call): string {
  return /^body\b/.test(failed) && isJsonSentAsForm(request) ? `${failed}; ${JSON_AS_FORM}` : failed;
}

function ruleFailures({ request, scope }: Call, compiled: CompiledRule): string[] {
  const { rule, matcher } = compiled;
  const failures = matcher.failures(request);
  if (rule.enabled === false) failures.push('it is not enabled');
  if (scope.isSpent(compiled)) failures.push(`it is used up (times: ${rule.times})`);
  return failures;
}

function variantFailures({ folder, request }: Call, variant: Variant): string[] {
  const matcher = readableMeta(folder, variant)?.matcher;
  const failures = matcher?.failures(request) ?? [];
  const { turn = 1 }: FileWhen = matcher?.when ?? {};
  if (turn > 1 && failures.length === 0) failures.push(`it answers from turn ${turn} on, until a later step`);
  if (variant.case && !matcher) failures.push('it has no "when", and answers only when picked');
  if (variant.scenario && variant.scenario !== request.scenario)
    failures.push(`it is for the scenario "${variant.scenario}"`);
  return failures;
}
