import { UserError } from '../core/errors';
import { Matcher } from '../core/rules/matcher';
import type { When } from '../core/rules/types';
import { canonicalPath, splitUrl } from '../core/rules/url-path';
import type { JournalEntry } from '../core/scope/journal';
import { elapsed, nextTurn } from '../node/clock';
import { describeEntry, type LoggedRequest } from '../store/logged-request';
import { lineOf, showNearest } from './nearest-requests';
import type { Caller } from './operation';

/** With none of them: at least once. */
export interface Count {
  times?: number;
  atLeast?: number;
  atMost?: number;
}

export interface Expectation extends Count {
  when?: When;
  /** Counts this rule's calls instead, each of which must then match `when`. */
  rule?: string;
}

export interface Verdict {
  ok: boolean;
  count: number;
  message: string;
}

const SHOWN_MATCHES = 6;
const TURN_MS = 20;

export function journalMatcher({ isRemote }: Caller, when: When | undefined): Matcher {
  if (when?.after !== undefined)
    throw new UserError(
      '"after" is for mocks, and cannot pick from the journal. Compare the order of requests() instead.',
    );
  return new Matcher(when, { headAsGet: false, isGuarded: isRemote });
}

/** One at a time, as parsed bodies take many times the journal's memory, and with other clients served in between. */
export async function* journalOf(
  { scope, backend }: Caller,
  rule?: string,
  matcher?: Matcher,
): AsyncGenerator<LoggedRequest> {
  let turnStart = elapsed();
  for (const entry of scope.journal.entries) {
    if ((rule !== undefined && entry.ruleId !== rule) || (matcher && !isOnRoute(matcher, entry))) continue;
    yield await describeEntry(entry, backend.config);
    if (elapsed() - turnStart < TURN_MS) continue;
    await nextTurn();
    turnStart = elapsed();
  }
}

/** Told without parsing anything. */
export function isOnRoute({ methods, path }: Matcher, { method, url }: JournalEntry): boolean {
  if (methods?.includes(method) === false) return false;
  return !path || !!path.match(canonicalPath(splitUrl(url).path));
}

export function entryById({ scope }: Caller, id: number): JournalEntry {
  const entry = scope.journal.entries.findLast((candidate) => candidate.id === id);
  if (entry) return entry;
  throw new UserError(`The journal of this scope has no request ${id}. It may have been dropped or reset.`, 404);
}

export async function verify(caller: Caller, expectation: Expectation): Promise<Verdict> {
  const { when, rule, times, atLeast, atMost } = expectation;
  const min = times ?? atLeast ?? (atMost === undefined ? 1 : 0);
  const max = times ?? atMost ?? Number.POSITIVE_INFINITY;
  const matcher = journalMatcher(caller, when);
  const live = caller.scope.rules.withId(rule ?? '')[0];
  const { dropped } = caller.scope.journal;
  const uses = live && caller.scope.usesOf(live);
  const matching: string[] = [];
  const others = new Set<number>();
  let unreadable = 0;
  const seen = new Set<number>();
  // Each call of a rule must match, so none of those may be skipped.
  for await (const request of journalOf(caller, rule, rule === undefined ? matcher : undefined)) {
    seen.add(request.id);
    if (request.truncated && matcher.needsBody && matcher.matchesHead(request)) unreadable++;
    else if (matcher.matches(request)) matching.push(`  ${lineOf(request)}`);
    else others.add(request.id);
  }
  const nearestOthers = (): Promise<string[]> =>
    showNearest(matcher, journalOf(caller, rule), ({ id }) => others.has(id) || !seen.has(id));

  const listed = matching.length + others.size + unreadable;
  const count = rule === undefined ? matching.length : uses !== undefined && dropped > 0 ? uses : listed;
  const unseen = dropped + unreadable;
  const subject = rule === undefined ? describeWhen(matcher) : (live?.matcher.describe() ?? rule);
  const expected = `Expected ${subject} to be requested ${describeCount(min, max)}`;
  const fail = (...lines: string[]): Verdict => ({ ok: false, count, message: lines.join('\n') });

  if (rule !== undefined && others.size > 0) {
    return fail(
      `Expected every call of ${subject} to have ${matcher.reasons().join(', ')}.`,
      ...(await nearestOthers()),
    );
  }
  const isCountKnown = rule !== undefined && live !== undefined && when === undefined;
  const isSure =
    unseen === 0 || isCountKnown || count > max || (count >= min && count + unseen <= max && !(rule && when));
  if (!isSure)
    return fail(`${expected}, and found ${count}, but cannot be sure: ${whyUnseen(dropped, unseen - dropped)}`);
  if (count >= min && count <= max)
    return { ok: true, count, message: `${subject} was requested ${timesText(count)}.` };
  const summary = `${expected}, but it was requested ${timesText(count)}.`;
  if (count > max) return fail(summary, ...matching.slice(0, SHOWN_MATCHES));
  if (rule === undefined || !live) return fail(summary, ...(await nearestOthers()));
  return fail(summary, ...(await showNearest(live.matcher, journalOf(caller), ({ ruleId }) => ruleId !== rule)));
}

export function describeWhen(matcher: Matcher): string {
  const reasons = matcher.reasons();
  return matcher.describe() + (reasons.length > 0 ? ` with ${reasons.join(', ')}` : '');
}

function whyUnseen(dropped: number, truncated: number): string {
  if (dropped === 0) return `${truncated} had a body over limits.journalBodyBytes. Raise that limit.`;
  return `the journal has dropped ${dropped} older requests. Reset it first, or raise limits.journalEntries and limits.journalBytes.`;
}

function describeCount(min: number, max: number): string {
  if (min === max) return timesText(min);
  if (max === Number.POSITIVE_INFINITY) return `at least ${timesText(min)}`;
  return min === 0 ? `at most ${timesText(max)}` : `${min} to ${max} times`;
}

function timesText(count: number): string {
  return count === 1 ? '1 time' : `${count} times`;
}
