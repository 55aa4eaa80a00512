import { messageOf, UserError } from '../../core/errors';
import { isPlainObject, type JsonObject, ownValue, show } from '../../core/json';
import { differenceOf, holdsPattern, operatorOf, patternOf } from '../../core/rules/values';

export interface Pattern {
  $regex: string;
  $flags: string;
}

/** The pattern in a string shaped `/pattern/flags`. */
export function patternIn(value: unknown): Pattern | undefined {
  const [, $regex, $flags = ''] = (typeof value === 'string' && /^\/(.+)\/([dgimsuvy]*)$/s.exec(value)) || [];
  if ($regex === undefined) return undefined;
  const pattern = { $regex, $flags };
  try {
    patternOf(pattern);
  } catch (error) {
    throw new UserError(`${show(value)} is a bad pattern: ${messageOf(error)}`);
  }
  return pattern;
}

/** A fixture's value in the terms of `When`: objects are subsets, and arrays are compared whole. */
function expectationOf(value: unknown, allowRegex: boolean): unknown {
  if (Array.isArray(value)) {
    const items = allowRegex ? value.map((item) => expectationOf(item, true)) : [];
    return holdsPattern(items) ? items : { $literal: value };
  }
  if (!isPlainObject(value)) return (allowRegex && patternIn(value)) || value;
  const fields = fieldsOf(value, allowRegex);
  // A key such as `$regex` is plain data in a fixture.
  return operatorOf(value) ? havingEach(fields, isPlainObject) : fields;
}

export function fieldsOf(object: JsonObject, allowRegex: boolean): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, item]) => [key, expectationOf(item, allowRegex)]));
}

export function bodyExpectation(body: unknown, { strict = false, allowRegex = false } = {}): unknown {
  const isEmpty = body === undefined || body === null || (typeof body === 'object' && Object.keys(body).length === 0);
  if (strict && isEmpty) {
    // Only a predicate sees a missing body as `{}`, as dynamock does.
    return (actual: unknown) => !differenceOf(body ?? {}, actual, { strict: true, textual: false });
  }
  if (isEmpty) return undefined;
  if (strict) return typeof body === 'string' ? body : { $literal: body };
  if (!Array.isArray(body)) return expectationOf(body, allowRegex);
  const prefix = body.map((item) => expectationOf(item, allowRegex));
  return havingEach(prefix, Array.isArray);
}

function havingEach(expected: object, isKind: (actual: unknown) => boolean): (actual: unknown) => boolean {
  return (actual) =>
    isKind(actual) &&
    Object.entries(expected).every(
      ([key, item]) => !differenceOf(item, ownValue(actual, key), { strict: false, textual: false, isGuarded: true }),
    );
}
