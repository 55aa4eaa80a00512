// More things of a kind, from an example of one.

import { isPlainObject } from '../core/json';
import { type Field, wordsOf } from './field';
import { idAfter, isIdName } from './ids';
import { believableText, isDistinctive } from './text';
import { DAY, timeLike } from './times';

/** The example itself for the first. The others get ids, names and times of their own, and keep the rest. */
export function like(example: unknown, field: Field): unknown {
  const { name, nth } = field;
  if (nth === 0) return example;
  if (Array.isArray(example)) return example.map((item, at) => like(item, { ...field, nth: nth + at }));
  if (isPlainObject(example)) {
    const owner = /^(|data|attributes|properties|node)$/.test(name) ? field.owner : name;
    return Object.fromEntries(
      Object.entries(example).map(([key, item]) => [key, like(item, { name: key, owner, nth })]),
    );
  }
  const isId = isIdName(name) || wordsOf(name) === 'number' || field.format === 'uuid';
  if (typeof example === 'number' || typeof example === 'bigint') return isId ? idAfter(example, nth) : example;
  if (typeof example !== 'string') return example;
  if (isId) return idAfter(example, nth);
  const time = /^\d{4}-\d\d-\d\d/.test(example) ? Date.parse(example.slice(0, 10)) : Number.NaN;
  if (!Number.isNaN(time)) return timeLike('2000-01-01', new Date(time + nth * 3 * DAY)) + example.slice(10);
  return isDistinctive(name) ? believableText(field) : example;
}
