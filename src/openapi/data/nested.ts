// Values within values, by a list of keys, since a key such as `@odata.count` may hold a dot.

import { isPlainObject, type JsonObject, ownValue, setOwn } from '../../core/json';

export function valueIn(holder: unknown, path: string[]): unknown {
  return path.reduce(ownValue, holder);
}

/** A copy that shares all else. Undefined removes the key. */
export function withValueIn(holder: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  if (value === undefined && !isPlainObject(holder)) return holder;
  const copy = isPlainObject(holder) ? { ...holder } : {};
  const inner = withValueIn(ownValue(copy, key), rest, value);
  if (inner === undefined) delete copy[key];
  else setOwn(copy, key, inner);
  return copy;
}

/** `over` wins, field by field at any depth. */
export function merged(base: unknown, over: JsonObject): JsonObject {
  const result = isPlainObject(base) ? { ...base } : {};
  for (const [key, value] of Object.entries(over))
    setOwn(result, key, isPlainObject(value) ? merged(ownValue(result, key), value) : value);
  return result;
}
