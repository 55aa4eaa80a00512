import { isPlainObject, type JsonObject, ownValue, setOwn } from '../../core/json';

/** A new value: plain objects merge, arrays are joined, and otherwise `extra` wins. Neither input changes. */
export function deepmerge<Base, Extra>(base: Base, extra: Extra): Base & Extra {
  return merge(base, extra) as Base & Extra;
}

function merge(base: unknown, extra: unknown): unknown {
  if (Array.isArray(extra)) return [...(Array.isArray(base) ? base : []), ...extra].map(copy);
  if (!isPlainObject(extra)) return extra;
  const kept = isPlainObject(base) ? base : {};
  const merged: JsonObject = {};
  // Own keys only, read and written, so that `__proto__` in a request body is mere data.
  for (const key of Object.keys({ ...kept, ...extra })) {
    setOwn(merged, key, Object.hasOwn(extra, key) ? merge(ownValue(kept, key), extra[key]) : copy(kept[key]));
  }
  return merged;
}

function copy(value: unknown): unknown {
  return merge(undefined, value);
}
