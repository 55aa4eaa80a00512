// Why a mock's conditions turned a request down, found without running the user's functions a second time.

import { isPlainObject } from '../../core/json';
import { hasBody, Matcher } from '../../core/rules/matcher';
import type { RequestView, When } from '../../core/rules/types';

const OF_THE_BODY = ['body', 'files', 'operation', 'variables', 'literals', 'selects'];

interface Parts {
  head: Matcher;
  whole: Matcher;
  hasFunction: boolean;
}

const known = new WeakMap<Matcher, Parts>();

/** Undefined if its conditions hold. With `isGuarded`, its patterns run against a deadline. */
export function firstFailure(matcher: Matcher, request: RequestView, isGuarded?: boolean): string | undefined {
  if (!known.has(matcher)) known.set(matcher, partsOf(matcher.when, isGuarded));
  const { head, whole, hasFunction } = known.get(matcher) as Parts;
  // The body is read only for a mock whose other conditions hold.
  const [failure] = head.matches(request)
    ? isBodyKnown(request)
      ? whole.failures(request)
      : []
    : head.failures(request);
  // A copy, since the start of a long value would keep all of it in the journal's memory.
  if (failure) return Buffer.from(failure).toString();
  return hasFunction ? 'a function in its conditions did not accept the request' : undefined;
}

function isBodyKnown(request: RequestView): boolean {
  const { headers } = request;
  return hasBody(request) || !(Number(headers['content-length']) || headers['transfer-encoding']);
}

function partsOf(when: When, isGuarded: boolean | undefined): Parts {
  const withCode = Object.entries(when).flatMap(([key, value]) => (key !== 'after' && holdsFunction(value) ? key : []));
  const without = (keys: string[]): Matcher => {
    const kept = Object.fromEntries(Object.entries(when).filter(([key]) => !keys.includes(key)));
    return new Matcher({ ...kept, strict: when.strict?.filter((part) => !keys.includes(part)) }, { isGuarded });
  };
  return { head: without([...withCode, ...OF_THE_BODY]), whole: without(withCode), hasFunction: withCode.length > 0 };
}

function holdsFunction(value: unknown): boolean {
  if (typeof value === 'function') return true;
  return (Array.isArray(value) || isPlainObject(value)) && Object.values(value).some(holdsFunction);
}
