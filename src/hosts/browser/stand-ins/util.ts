import { isPlainObject } from '../../../core/json';

/** Enough of `node:util` for `mihawk/tools`: equal values read the same, and others do not. */
export function inspect(value: unknown): string {
  if (typeof value !== 'object' || value === null) return typeof value === 'string' ? `'${value}'` : String(value);
  if (value instanceof Date) return String(value.toJSON());
  if (Symbol.iterator in value) return `[ ${Array.from(value as unknown[], inspect).join(', ')} ]`;
  const entries = Object.entries(value).map(([key, item]) => `${key}: ${inspect(item)}`);
  return `${isPlainObject(value) ? '' : value}{ ${entries.sort().join(', ')} }`;
}
