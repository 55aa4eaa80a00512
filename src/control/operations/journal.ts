import * as z from 'zod/mini';
import { UserError } from '../../core/errors';
import type { Matcher } from '../../core/rules/matcher';
import { millisecondsSchema, whenSchema } from '../../core/rules/schema';
import type { When } from '../../core/rules/types';
import { objectOf, oneOf, text, unless, wholeNumber } from '../../core/rules/validate';
import type { JournalEntry } from '../../core/scope/journal';
import type { ScopeEvent } from '../../core/scope/scope';
import { clearTimeout, setTimeout } from '../../node/clock';
import { describeBriefly, describeEntry, type LoggedRequest } from '../../store/logged-request';
import { describeWhy, type Why } from '../../store/why';
import { showNearest } from '../nearest-requests';
import { type Caller, operation } from '../operation';
import { explainedRequestShape, loggedRequestShape } from '../shapes';
import {
  describeWhen,
  type Expectation,
  entryById,
  isOnRoute,
  journalMatcher,
  journalOf,
  verify,
} from '../verification';

const WAIT_MS = 4000;

export const listRequests = operation({
  method: 'GET',
  path: 'requests',
  summary: 'The journal, oldest first',
  input: objectOf({ when: whenSchema, rule: text('a rule id'), brief: oneOf('true') }),
  output: z.array(loggedRequestShape),
  async run(caller, { when, rule, brief }: { when?: When; rule?: string; brief?: 'true' }): Promise<LoggedRequest[]> {
    if (brief && !when && !rule) return caller.scope.journal.entries.map(describeBriefly) as LoggedRequest[];
    const matcher = journalMatcher(caller, when);
    const requests: LoggedRequest[] = [];
    for await (const request of journalOf(caller, rule, matcher)) if (matcher.matches(request)) requests.push(request);
    return requests;
  },
});

export const getRequest = operation({
  method: 'GET',
  path: 'requests/:id',
  summary: 'One request of the journal, and why it got its reply',
  input: objectOf({ id: text() }, ['id']),
  output: explainedRequestShape,
  async run(caller, { id }: { id: string }): Promise<LoggedRequest & { why: Why }> {
    const entry = entryById(caller, Number(id));
    return { ...(await describeEntry(entry, caller.backend.config)), why: describeWhy(entry) };
  },
});

export const clearRequests = operation({
  method: 'DELETE',
  path: 'requests',
  summary: 'Empty the journal',
  run: ({ scope }) => scope.journal.clear(),
});

export const verifyRequests = operation({
  method: 'POST',
  path: 'verify',
  summary: 'Count the requests that match, and explain a wrong count',
  isQuestion: true,
  input: objectOf({
    when: whenSchema,
    rule: text('a rule id'),
    times: wholeNumber(0),
    atLeast: wholeNumber(0),
    atMost: wholeNumber(0),
  }).check(
    unless(
      ({ times, atLeast, atMost }) =>
        times !== undefined &&
        (atLeast ?? atMost) !== undefined &&
        'may have "times", or "atLeast" and "atMost", but not both',
    ),
  ),
  output: z.object({ ok: z.boolean(), count: z.number(), message: z.string() }),
  run: (caller, expectation: Expectation) => verify(caller, expectation),
});

export const waitForRequest = operation({
  method: 'POST',
  path: 'wait',
  summary: 'The first request that matches, in the journal or still to come; 408 after the timeout',
  isQuestion: true,
  input: objectOf({ when: whenSchema, timeout: millisecondsSchema }),
  output: loggedRequestShape,
  async run(caller, { when, timeout = WAIT_MS }: { when?: When; timeout?: number }): Promise<LoggedRequest> {
    const matcher = journalMatcher(caller, when);
    const arrived = await firstMatch(caller, matcher, timeout);
    if (arrived) return arrived;
    // One whose logic has not answered yet was never announced.
    for await (const request of journalOf(caller, undefined, matcher)) if (matcher.matches(request)) return request;
    const nearest = await showNearest(matcher, journalOf(caller));
    throw new UserError([`Waited ${timeout} ms for ${describeWhen(matcher)} in vain.`, ...nearest].join('\n'), 408);
  },
});

function firstMatch(
  { scope, backend, onLeave }: Caller,
  matcher: Matcher,
  timeout: number,
): Promise<LoggedRequest | undefined> {
  let stop = (): void => {};
  return new Promise<LoggedRequest | undefined>((resolve, reject) => {
    let queue = Promise.resolve();
    let isOver = false;
    const consider = (entry: JournalEntry): void => {
      const look = async (): Promise<void> => {
        const request = isOver ? undefined : await describeEntry(entry, backend.config);
        if (request && matcher.matches(request)) resolve(request);
      };
      if (isOnRoute(matcher, entry)) queue = queue.then(look).catch(reject);
    };
    const listener = (event: ScopeEvent): void => {
      if (event.type === 'close') reject(new UserError('The scope was closed while waiting for a request.', 410));
      else if ('entry' in event) consider(event.entry);
    };
    const timer = setTimeout(() => resolve(undefined), timeout);
    const cancel = onLeave?.(() => resolve(undefined));
    stop = () => {
      isOver = true;
      clearTimeout(timer);
      cancel?.();
      scope.listeners.delete(listener);
    };
    scope.listeners.add(listener);
    for (const entry of scope.journal.entries) if (entry.isAnnounced) consider(entry);
  }).finally(() => stop());
}
