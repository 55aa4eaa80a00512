// Lays a change that was made to an older value over the present one.

import { isPlainObject, type JsonObject } from '../../core/json';
import { encodeValue } from './value-codec';

export const CLASH = Symbol('both have changed it');

const textOf = (value: unknown): string => encodeValue(value, '');

/** Where both have changed one place it is a clash, even if they agree: two steps of a counter are not one. */
export function merged(base: unknown, ours: unknown, theirs: unknown): unknown {
  const before = textOf(base);
  if (textOf(ours) === before) return theirs;
  if (textOf(theirs) === before) return ours;
  const all = [base, ours, theirs];
  if (all.every(isPlainObject)) return mergedObject(...(all as [JsonObject, JsonObject, JsonObject]));
  return all.every(Array.isArray) ? mergedList(...(all as [unknown[], unknown[], unknown[]])) : CLASH;
}

function mergedObject(base: JsonObject, ours: JsonObject, theirs: JsonObject): unknown {
  const own = (object: JsonObject, key: string): unknown => (Object.hasOwn(object, key) ? object[key] : undefined);
  const entries = Object.keys({ ...theirs, ...ours })
    .map((key) => [key, merged(own(base, key), own(ours, key), own(theirs, key))])
    .filter(([, value]) => value !== undefined);
  return entries.some(([, value]) => value === CLASH) ? CLASH : Object.fromEntries(entries);
}

/** An item is known by its contents, so one that both have changed is found no more. */
function mergedList(base: unknown[], ours: unknown[], theirs: unknown[]): unknown {
  const [before, after, present] = [base, ours, theirs].map((list) => list.map(textOf)) as [
    string[],
    string[],
    string[],
  ];
  const result = [...theirs];
  if (ours.length >= base.length) {
    for (const [at, text] of before.entries()) {
      if (after[at] === text) continue;
      const place = present[at] === text ? at : present.indexOf(text);
      // An item that has only moved was not edited in its place.
      if (place < 0 || after.includes(text) || present.lastIndexOf(text) !== present.indexOf(text)) return CLASH;
      result[place] = ours[at];
    }
    return result.concat(ours.slice(base.length));
  }
  let kept = 0;
  for (const text of before) {
    if (after[kept] === text) kept++;
    else if (!present.includes(text)) return CLASH;
    else for (const list of [result, present] as unknown[][]) list.splice(present.indexOf(text), 1);
  }
  return kept === ours.length ? result : CLASH;
}
