import { isPlainObject, isRegExp, type JsonObject, ownValue, show } from '../json';
import type { Searcher } from '../platform';
import { platform } from '../platform';

export interface Comparison {
  /** Objects may hold no keys besides those expected. */
  strict: boolean;
  /** The actual values came as text (a query, a form), so 1 equals "1". */
  textual: boolean;
  /** Inside `$literal`, where operators are data. */
  literal?: boolean;
  /** The expected value came from the network, so its patterns must not hang the server. */
  isGuarded?: boolean;
}

export interface Difference {
  path: (string | number)[];
  expected: unknown;
  actual: unknown;
}

const OPERATORS = ['$regex', '$exists', '$literal', '$ignore', '$sha256'];
const patterns = new WeakMap<object, RegExp>();

/** The first place where `actual` is not what `expected` describes. */
export function differenceOf(expected: unknown, actual: unknown, how: Comparison): Difference | undefined {
  const operator = how.literal ? undefined : operatorOf(expected);
  if (operator === '$literal') {
    return differenceOf((expected as JsonObject).$literal, actual, { ...how, strict: true, literal: true });
  }
  if (Array.isArray(expected)) {
    const items = how.textual && typeof actual === 'string' ? [actual] : actual;
    if (!Array.isArray(items) || items.length !== expected.length) return { path: [], expected, actual };
    return firstDifference(expected.keys(), expected, items, how);
  }
  if (!operator && isPlainObject(expected)) {
    return isPlainObject(actual) ? fieldsDifference(expected, actual, how) : { path: [], expected, actual };
  }
  const anyRepeat = how.textual && !how.strict && Array.isArray(actual) && typeof expected !== 'function';
  const values: unknown[] = anyRepeat ? actual : [actual];
  const pattern = operator === '$regex' || isRegExp(expected) ? patternOf(expected) : undefined;
  const holds = pattern
    ? findsAny(pattern, values, how.isGuarded)
    : values.some((item) => satisfies(expected, operator, item, how));
  return holds ? undefined : { path: [], expected, actual };
}

/** Key by key, whatever the keys are called. */
export function fieldsDifference(expected: object, actual: object, how: Comparison): Difference | undefined {
  const keys = how.strict ? new Set([...Object.keys(expected), ...Object.keys(actual)]) : Object.keys(expected);
  return firstDifference(keys, expected, actual, how);
}

function firstDifference(
  keys: Iterable<string | number>,
  expected: object,
  actual: object,
  how: Comparison,
): Difference | undefined {
  for (const key of keys) {
    const difference = differenceOf(ownValue(expected, String(key)), ownValue(actual, String(key)), how);
    if (difference) {
      difference.path.unshift(key);
      return difference;
    }
  }
  return undefined;
}

function findsAny(pattern: RegExp, values: unknown[], isGuarded = false): boolean {
  const search = (searcher: Searcher): boolean =>
    values.some((value) => value !== undefined && typeof value !== 'object' && searcher.test(String(value)));
  return isGuarded ? platform.searchWith(pattern, search) : search(pattern);
}

function satisfies(expected: unknown, operator: string | undefined, actual: unknown, how: Comparison): boolean {
  if (operator === '$ignore') return true;
  // The matcher hands over the body's hash in place of the body.
  if (operator === '$sha256') return actual === (expected as JsonObject).$sha256;
  if (operator === '$exists') return (actual !== undefined) === (expected as JsonObject).$exists;
  if (typeof expected === 'function') return Boolean(expected(actual));
  if (actual === undefined || actual === null || typeof actual === 'object') return expected === actual;

  if (expected === undefined || expected === null) return false;
  const bothNumeric = isNumeric(expected) && isNumeric(actual);
  return how.textual || bothNumeric ? String(expected) === String(actual) : expected === actual;
}

function isNumeric(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function operatorOf(value: unknown): string | undefined {
  return isPlainObject(value) ? OPERATORS.find((name) => Object.hasOwn(value, name)) : undefined;
}

/** The RegExp that a value stands for, without the flags that make one remember its last match. */
export function patternOf(value: unknown): RegExp | undefined {
  if (!isRegExp(value) && operatorOf(value) !== '$regex') return undefined;
  let pattern = patterns.get(value as object);
  if (!pattern) {
    const { $regex, $flags = '' } = value as { $regex: string; $flags?: string };
    const [source, flags] = isRegExp(value) ? [value.source, value.flags] : [$regex, $flags];
    pattern = new RegExp(source, flags.replace(/[gy]/g, ''));
    patterns.set(value as object, pattern);
  }
  return pattern;
}

/** What is wrong with the operators inside a value. Throws for a pattern that does not compile. */
export function operatorMistake(value: unknown): string | undefined {
  const operator = operatorOf(value);
  if (!operator) {
    if (!Array.isArray(value) && !isPlainObject(value)) return undefined;
    return Object.values(value).map(operatorMistake).find(Boolean);
  }
  const fields = value as JsonObject;
  const extra = Object.keys(fields).find((key) => key !== operator && !(operator === '$regex' && key === '$flags'));
  if (extra) return `has "${extra}" beside ${operator}, which must stand alone`;
  if (operator === '$exists' && typeof fields.$exists !== 'boolean') return 'needs true or false for $exists';
  if (operator === '$ignore' && fields.$ignore !== true) return 'needs true for $ignore';
  if (operator === '$regex' && typeof fields.$regex !== 'string') return 'needs a string for $regex';
  patternOf(value);
  return undefined;
}

export function describeExpected(expected: unknown): string {
  const operator = operatorOf(expected);
  if (typeof expected === 'function') return 'accepted by the function';
  if (operator === '$exists') return (expected as JsonObject).$exists ? 'present' : 'absent';
  if (operator === '$literal') return show((expected as JsonObject).$literal);
  const pattern = patternOf(expected);
  if (pattern) return `a match for ${pattern}`;
  return expected === undefined ? 'absent' : show(expected);
}

export function holdsPattern(value: unknown): boolean {
  return (
    patternOf(value) !== undefined ||
    (typeof value === 'object' &&
      !!value &&
      operatorOf(value) !== '$literal' &&
      Object.values(value).some(holdsPattern))
  );
}
