// Saved state is JSON. Beside it stands a list of the places that held something else, innermost first.

import type { JsonObject } from '../core/json';
import { isPlainObject, ownValue, setOwn, tagOf } from '../core/json';
import { nameOf } from '../core/rules/validate';
import { bytesOf } from '../node/bytes';

export type TypeNote = [path: (string | number)[], type: string];

const TYPED_ARRAY = /^(?:(?:Big)?(?:Int|Uint)\d+|Uint8Clamped|Float\d+)Array$/;

// biome-ignore lint/suspicious/noExplicitAny: each kind knows its own two forms.
const KINDS: Record<string, { write(value: any): unknown; read(written: any): unknown }> = {
  Map: { write: (map) => [...map], read: (entries) => new Map(entries) },
  Set: { write: (set) => [...set], read: (items) => new Set(items) },
  Date: { write: (date) => date.toJSON(), read: (text) => new Date(text ?? Number.NaN) },
  RegExp: { write: ({ source, flags }) => [source, flags], read: ([source, flags]) => new RegExp(source, flags) },
  URL: { write: String, read: (text) => new URL(text) },
  BigInt: { write: (value) => value, read: BigInt },
  Number: { write: String, read: Number },
  Buffer: { write: base64Of, read: (text) => Buffer.from(text, 'base64') },
  ArrayBuffer: { write: base64Of, read: arrayBufferOf },
};

/** `onLoss` hears of each value that will not come back as it is. What needs no change is not copied. */
export function encodeState(
  state: JsonObject,
  onLoss: (key: string, what: string) => void,
): { value: JsonObject; types?: TypeNote[] } {
  const types: TypeNote[] = [];
  const path: TypeNote[0] = [];
  const above = new Set<unknown>();
  const encode = (value: unknown): unknown => {
    if (isPlainValue(value)) return value;
    if (above.has(value)) return void onLoss(nameOf(path), 'a reference to what holds it');
    const type = Buffer.isBuffer(value) ? 'Buffer' : tagOf(value);
    const kind = kindOf(type);
    if (!kind && !Array.isArray(value) && !isPlainObject(value)) {
      onLoss(nameOf(path), typeof value === 'object' ? `a ${value?.constructor?.name ?? type}` : `a ${typeof value}`);
      if (typeof value !== 'object' || 'toJSON' in (value as object)) return value;
    }
    above.add(value);
    const written = kind ? kind.write(value) : value;
    let result = written as JsonObject;
    for (const key of typeof written === 'object' && written ? Object.keys(written) : []) {
      const item = (written as JsonObject)[key];
      path.push(Array.isArray(written) ? Number(key) : key);
      const encoded = encode(item);
      path.pop();
      if (Object.is(encoded, item)) continue;
      if (result === written) result = (Array.isArray(written) ? [...written] : { ...result }) as JsonObject;
      setOwn(result, key, encoded);
    }
    above.delete(value);
    if (kind) types.push([[...path], type]);
    return result;
  };
  const value = encode(state) as JsonObject;
  return { value, types: types.length > 0 ? types : undefined };
}

export function decodeState(value: JsonObject, types: TypeNote[] = []): JsonObject {
  for (const [path, type] of types) {
    const holder = path.slice(0, -1).map(String).reduce<unknown>(ownValue, value);
    const written = ownValue(holder, String(path.at(-1)));
    const kind = kindOf(type);
    if (kind && written !== undefined) setOwn(holder as object, String(path.at(-1)), kind.read(written));
  }
  return value;
}

function kindOf(type: string): (typeof KINDS)[string] | undefined {
  if (!TYPED_ARRAY.test(type)) return ownValue(KINDS, type) as (typeof KINDS)[string] | undefined;
  return { write: base64Of, read: (text) => Reflect.construct(Reflect.get(globalThis, type), [arrayBufferOf(text)]) };
}

/** One that our JSON carries as it is. */
function isPlainValue(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value === 'bigint') return !Number.isSafeInteger(Number(value));
  return value === null || value === undefined || typeof value === 'string' || typeof value === 'boolean';
}

function base64Of(bytes: unknown): unknown {
  return bytesOf(bytes)?.toString('base64');
}

function arrayBufferOf(base64: string): ArrayBuffer {
  return new Uint8Array(Buffer.from(base64, 'base64')).buffer;
}
