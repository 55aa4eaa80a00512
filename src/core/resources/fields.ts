import type { JsonObject } from '../json';
import { isPlainObject, ownValue } from '../json';

/** Follows a dotted path, through own keys only. Through a list it gives a list. */
export function valueAt(item: unknown, field: string): unknown {
  const direct = ownValue(item, field);
  if (direct !== undefined || !field.includes('.')) return direct;
  const step = (value: unknown, key: string): unknown => {
    const own = ownValue(value, key);
    if (own !== undefined || !Array.isArray(value)) return own;
    const found = value.map((each) => ownValue(each, key)).filter((each) => each !== undefined);
    return found.length > 0 ? found.flat() : undefined;
  };
  return field.split('.', 32).reduce(step, item);
}

/** A copy with this value at a dotted path, which shares all else. A new key comes first, as an id does in files. */
export function withValueAt(holder: unknown, field: string, value: unknown): JsonObject {
  const fields = isPlainObject(holder) ? holder : {};
  const [key = '', ...rest] = Object.hasOwn(fields, field) ? [field] : field.split('.');
  const inner = rest.length > 0 ? withValueAt(ownValue(fields, key), rest.join('.'), value) : value;
  return Object.hasOwn(fields, key) ? { ...fields, [key]: inner } : { [key]: inner, ...fields };
}

/** An object has no text that a query could give, and may have a key named `toString`. */
export function textOf(value: unknown): string {
  return typeof value === 'object' && value !== null ? '\0' : String(value);
}

export function compare(a: unknown, b: unknown): number {
  if (typeof a === 'object' || typeof b === 'object') return 0;
  return (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
}
