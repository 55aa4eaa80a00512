// Why a match answers, taken down before it does: files, rules and the scope may all have changed by the time somebody asks.

import { type Call, candidatesOf } from '../../core/call';
import type { Explanation } from '../../core/outcome';
import type { Folder } from '../../core/routes/folder';
import { routeKey } from '../../core/routes/picking';
import { matcherOf } from '../../core/routes/selection';
import type { Matcher } from '../../core/rules/matcher';
import type { RuleSet } from '../../core/rules/rule-set';
import type { Reasons } from '../../core/scope/journal';
import type { Match } from '../../core/source';
import type { FileMatch } from '../../core/sources/files';
import { overrideOf } from '../../core/sources/overrides';
import { rulesPassedOver, variantsPassedOver } from './passed-over';

type Found = NonNullable<FileMatch['found']>;

/** Shared by all requests that a plain file with no params answers. */
const PLAIN_FILE: Reasons = { params: {} };
const AFTER_FILES = /^(fallback|schema)$/;

/** Those of a logic file or a resource, where nothing else has a say. */
const usualReasons = new WeakMap<object, { version: number; reasons: Reasons }>();
const conditionsInWords = new WeakMap<Matcher, string>();

/** `hostRules` are those of a hapi route. */
export function reasonsFor(call: Call, match: Match, hostRules: RuleSet | undefined): Reasons | undefined {
  const { found, choice } = match as FileMatch;
  try {
    if (!found) return otherReasons(call, match, hostRules);
    const isResumed = choice?.picked !== undefined;
    if (isResumed || hostRules || !isPlain(call, found)) return fileReasons(call, found, hostRules, isResumed);
    const { candidate, mock } = found;
    if (!mock.logic && !mock.resource) return candidate.looseness === 0 ? PLAIN_FILE : { params: candidate.params };
    const owner = mock.logic ?? candidate.route;
    const known = usualReasons.get(owner);
    const usual = known?.version === call.folder.version ? known.reasons : fileReasons(call, found, undefined, false);
    if (usual !== known?.reasons) usualReasons.set(owner, { version: call.folder.version, reasons: usual });
    return candidate.looseness === 0 ? usual : { ...usual, params: candidate.params };
  } catch {
    // A broken file is for the answer to report.
    return undefined;
  }
}

/** For a rule whose function returned nothing, so that another match has come after it. */
export function withPassedOn(reasons: Reasons, source: string): Reasons {
  const others = reasons.near?.filter((near) => near.source !== source) ?? [];
  return { ...reasons, near: [{ source, failed: 'it matched, but passed the request on' }, ...others] };
}

export function reasonsForMiss({ near = [], nearest }: Explanation, folder: Folder): Reasons {
  return {
    near: near.map(({ source, failed }) => ({ source, failed: Buffer.from(failed).toString() })),
    nearest: nearest.map((file) => file.slice(folder.shown('').length)),
  };
}

/** Whether the files and their place in the folder are all that there is to say. */
function isPlain(call: Call, { candidate, variant, beyondList }: Found): boolean {
  const { scope, folder, request, place } = call;
  return (
    candidate.route.variants.length === 0 &&
    !(place || matcherOf(folder, variant)) &&
    scope.routeOverrides.size + scope.picks.size === 0 &&
    scope.rules.candidates(request.path).length + folder.rules.value.set.candidates(request.path).length === 0 &&
    (beyondList !== undefined || candidatesOf(call)[0]?.route === candidate.route)
  );
}

function fileReasons(call: Call, found: Found, hostRules: RuleSet | undefined, isResumed: boolean): Reasons {
  const { scope, folder, place } = call;
  const { candidate, variant, mock } = found;
  const isPickedHere = scope.picks.size > 0 && scope.picks.get(routeKey(candidate))?.suffix === variant.suffix;
  const pick = isResumed ? 'at a breakpoint' : isPickedHere && 'by hand';
  const matcher = pick ? undefined : matcherOf(folder, variant);
  if (matcher && !conditionsInWords.has(matcher)) conditionsInWords.set(matcher, matcher.reasons().join(', '));
  const conditions = matcher && conditionsInWords.get(matcher);
  return {
    params: candidate.params,
    held: said([
      place && `an alias sends it to ${place}`,
      !pick && variant.scenario && `the scenario is "${variant.scenario}"`,
      conditions && `its "when" holds: ${conditions}`,
      mock.resource && 'it is a resource, so the reply comes from the state',
      mock.logic && `${mock.logic.label} runs`,
    ]),
    forced: said([
      pick && `${variant.suffix || 'the plain reply'} was picked ${pick}`,
      ...overridesOn(call, isResumed),
    ]),
    near: [
      ...(isResumed ? [] : rulesPassedOver(call, [scope.rules, hostRules, folder.rules.value.set], undefined)),
      ...(pick ? [] : variantsPassedOver(call, found)),
    ],
  };
}

function otherReasons(call: Call, match: Match, hostRules: RuleSet | undefined): Reasons {
  const { source = '', ruleId } = match;
  if (source === 'breakpoint') return { forced: ['the reply was written at a breakpoint'] };
  if (source === 'override') return { forced: overridesOn(call) };
  const { scope, folder } = call;
  // The proxy and a spec's refusal may answer before any rule or file is asked.
  const isLate = AFTER_FILES.test(source) || (source.startsWith('openapi:') && !match.note);
  const sets =
    ruleId || isLate ? [scope.rules, hostRules, folder.rules.isUsable ? folder.rules.value.set : undefined] : [];
  return {
    held: said(match.why()),
    forced: 'source' in match ? overridesOn(call) : undefined,
    near: [...rulesPassedOver(call, sets, ruleId), ...(isLate ? variantsPassedOver(call, undefined) : [])],
  };
}

function overridesOn(call: Call, isResumed = false): string[] {
  const override = overrideOf(call);
  if (!override) return [];
  const { route, delay } = override;
  // A variant that was picked at a breakpoint, and a socket, answer without the forced reply being asked.
  const isSocket = /^websocket$/i.test(String(call.request.headers.upgrade));
  const { status, fault } = isResumed || isSocket ? { status: undefined, fault: undefined } : override;
  const parts = [status && `the status ${status}`, fault && `the fault "${fault}"`, delay && `a delay of ${delay} ms`];
  return said(parts).map((part) => `${part} was forced on ${route}`);
}

function said(lines: unknown[]): string[] {
  return lines.filter((line): line is string => typeof line === 'string' && line !== '');
}
