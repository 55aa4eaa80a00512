// How values cross between a caller and the server, so that both transports behave alike.

import { UserError } from '../core/errors';
import { isPlainObject, isRegExp, parseJson, stringifyJson, tagOf } from '../core/json';
import { refuseOpaque } from '../core/rules/json-data';
import { nameOf } from '../core/rules/validate';

type Convert = (value: unknown, path: PropertyKey[]) => unknown;

const MAX_DEPTH = 1000;

function mapLeaves(value: unknown, convert: Convert, path: PropertyKey[] = []): unknown {
  if (path.length > MAX_DEPTH) throw new UserError(`"${nameOf(path.slice(0, 4))}" is circular, or nests too deeply.`);
  if (Array.isArray(value)) return value.map((item, index) => mapLeaves(item, convert, [...path, index]));
  if (!isPlainObject(value)) return convert(value, path);
  const given = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(given.map(([key, item]) => [key, mapLeaves(item, convert, [...path, key])]));
}

function patternAsJson(value: unknown): unknown {
  return isRegExp(value) ? { $regex: value.source, ...(value.flags && { $flags: value.flags }) } : value;
}

/** A copy that keeps functions and RegExps, so that changing the original later changes nothing. */
export function snapshot<Value>(value: Value): Value {
  return mapLeaves(value, (leaf) => leaf) as Value;
}

/** For sending. Code never travels over HTTP. */
export function sendable(
  value: unknown,
  why = 'which cannot be sent over HTTP. Put it in mocks/rules/, or use startMihawk().',
): unknown {
  return mapLeaves(value, (leaf, path) => {
    if (!isRegExp(leaf)) refuseOpaque(leaf, path);
    if (typeof leaf !== 'function') return patternAsJson(leaf);
    throw new UserError(`"${nameOf(path)}" is a function, ${why}`);
  });
}

/** For showing. */
export function describable(value: unknown): unknown {
  return mapLeaves(value, (leaf) => (typeof leaf === 'function' ? '[function]' : patternAsJson(leaf)));
}

/** A copy as JSON would carry it, with a Map as an object and a Set as a list. */
export function asJson<Value>(value: Value): Value {
  const text = stringifyJson(value);
  return parseJson(text.includes('{}') ? stringifyJson(value, undefined, withEntries) : text) as Value;
}

function withEntries(item: unknown): unknown {
  const tag = tagOf(item);
  return tag === 'Map'
    ? Object.fromEntries(item as Map<string, unknown>)
    : tag === 'Set'
      ? [...(item as Set<unknown>)]
      : item;
}
