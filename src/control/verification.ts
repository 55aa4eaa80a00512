import { UserError } from '../files/errors';
import { Matcher } from '../rules/matcher';
import type { When } from '../rules/types';
import type { JournalEntry } from '../scope/journal';
import { describeEntry, type LoggedRequest } from '../scope/logged-request';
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

const SHOWN = 3;

export function journalMatcher({ isRemote }: Caller, when: When | undefined): Matcher {
  return new Matcher(when, { headAsGet: false, isGuarded: isRemote });
}

export async function journalOf({ scope, backend }: Caller, rule?: string): Promise<LoggedRequest[]> {
  const requests: LoggedRequest[] = [];
  for (const entry of scope.journal.entries) {
    if (rule === undefined || entry.ruleId === rule) requests.push(await describeEntry(entry, backend.config.limits));
  }
  return requests;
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
  const live = caller.scope.rules.all().find(({ origin }) => origin.id === rule);
  const { dropped } = caller.scope.journal;
  const requests = await journalOf(caller, rule);
  const isUnreadable = (request: LoggedRequest): boolean =>
    !!request.truncated && matcher.needsBody && matcher.matchesHead(request);
  const readable = requests.filter((request) => !isUnreadable(request));
  const matching = new Set(readable.filter((request) => matcher.matches(request)));
  const others = readable.filter((request) => !matching.has(request));

  const count = rule === undefined ? matching.size : live && dropped > 0 ? caller.scope.usesOf(live) : requests.length;
  const unseen = dropped + requests.length - readable.length;
  const subject = rule === undefined ? describeWhen(matcher) : (live?.matcher.describe() ?? rule);
  const expected = `Expected ${subject} to be requested ${describeCount(min, max)}`;
  const fail = (...lines: string[]): Verdict => ({ ok: false, count, message: lines.join('\n') });

  if (rule !== undefined && others.length > 0) {
    return fail(
      `Expected every call of ${subject} to have ${matcher.reasons().join(', ')}.`,
      ...showNearest(matcher, others),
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
  if (count > max) return fail(summary, ...[...matching].slice(0, SHOWN * 2).map((request) => `  ${lineOf(request)}`));
  if (rule === undefined || !live) return fail(summary, ...showNearest(matcher, others));
  const rest = (await journalOf(caller)).filter(({ ruleId }) => ruleId !== rule);
  return fail(summary, ...showNearest(live.matcher, rest));
}

export function describeWhen(matcher: Matcher): string {
  const reasons = matcher.reasons();
  return matcher.describe() + (reasons.length > 0 ? ` with ${reasons.join(', ')}` : '');
}

export function showNearest(matcher: Matcher, requests: LoggedRequest[]): string[] {
  if (requests.length === 0) return ['There were no other requests in this scope.'];
  // A wrong path says less than any other difference.
  const distance = (failures: string[]): number =>
    failures.length + (failures.some((text) => text.startsWith('path')) ? 1.5 : 0);
  const nearest = requests
    .map((request) => ({ request, failures: matcher.failures(request) }))
    .reverse()
    .sort((a, b) => distance(a.failures) - distance(b.failures))
    .slice(0, SHOWN);
  return [
    'Nearest requests:',
    ...nearest.flatMap(({ request, failures }) => [`  ${lineOf(request)}`, ...failures.map((text) => `    ${text}`)]),
  ];
}

export function lineOf({ method, url, status, source }: LoggedRequest): string {
  return `${method} ${url} → ${status ?? 'no reply'}${source ? ` from ${source}` : ''}`;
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
