import { UserError } from '../errors';
import type { JsonObject } from '../json';
import { stringifyJson, tagOf } from '../json';
import { nameOf } from './validate';

export class OpaqueValueError extends UserError {}

const ADVICE: Record<string, string> = {
  Map: 'Write Object.fromEntries(map).',
  Set: 'Write [...set].',
  Promise: 'Is an await missing?',
  Error: 'Send its message.',
};

/** JSON of what a user's code made. What JSON would silently turn into `{}` is refused by name. */
export function stringifyData(value: unknown): string {
  const text = stringifyJson(value);
  if (text.includes('{}')) refuseOpaque(value);
  return text;
}

export function refuseOpaque(value: unknown, path: PropertyKey[] = []): void {
  if (typeof value !== 'object' || value === null || typeof (value as { toJSON?: unknown }).toJSON === 'function')
    return;
  const keys = Object.keys(value);
  const tag = keys.length === 0 ? tagOf(value) : 'Object';
  if (tag !== 'Object' && tag !== 'Array' && tag !== 'Module' && !ArrayBuffer.isView(value)) {
    const subject = path.length > 0 ? `the ${tag} at "${nameOf(path)}"` : `this ${tag}`;
    throw new OpaqueValueError(`JSON would show ${subject} as {}. ${ADVICE[tag] ?? 'Use an array or a plain object.'}`);
  }
  for (const key of keys) {
    path.push(Array.isArray(value) ? Number(key) : key);
    refuseOpaque((value as JsonObject)[key], path);
    path.pop();
  }
}
