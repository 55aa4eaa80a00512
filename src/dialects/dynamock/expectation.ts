import { predicate } from '../../control/predicates';
import { messageOf, UserError } from '../../core/errors';
import { isPlainObject, type JsonObject, show } from '../../core/json';
import { holdsPattern, operatorOf, patternOf } from '../../core/rules/values';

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
  return operatorOf(value) ? predicate('hasEach', fields) : fields;
}

export function fieldsOf(object: JsonObject, allowRegex: boolean): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, item]) => [key, expectationOf(item, allowRegex)]));
}

export function bodyExpectation(body: unknown, { strict = false, allowRegex = false } = {}): unknown {
  const isEmpty = body === undefined || body === null || (typeof body === 'object' && Object.keys(body).length === 0);
  if (strict && isEmpty) return predicate('equals', body ?? {});
  if (isEmpty) return undefined;
  if (strict) return typeof body === 'string' ? body : { $literal: body };
  if (!Array.isArray(body)) return expectationOf(body, allowRegex);
  const prefix = body.map((item) => expectationOf(item, allowRegex));
  return predicate('hasEach', prefix);
}
