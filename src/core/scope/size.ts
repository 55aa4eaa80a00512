import type { JsonObject } from '../json';
import { isPlainObject, tagOf } from '../json';
import { platform } from '../platform';
import { utf8Length } from '../rules/url-path';

export interface Size {
  /** As JSON. */
  bytes: number;
  /** Roughly, in memory, where `{},` takes twenty times its length. */
  heap: number;
}

export const NO_SIZE: Size = { bytes: 0, heap: 0 };

const [CONTAINER_HEAP, SLOT_HEAP, BOXED_HEAP] = [56, 12, 20];
const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

export function plus(a: Size, b: Size, sign: 1 | -1 = 1): Size {
  return { bytes: a.bytes + sign * b.bytes, heap: a.heap + sign * b.heap };
}

/** Of anything that code may keep, circles included. It makes no copy, which would need as much memory again. */
export function sizeOf(value: unknown): Size {
  const size = { bytes: 0, heap: 0 };
  const seen = new Set<object>();
  const open: object[] = [];
  const count = (item: unknown): void => {
    if (typeof item === 'object' && item !== null) open.push(item);
    else if (typeof item === 'string') {
      const isPlain = NEEDS_NO_ESCAPE.test(item);
      size.bytes += isPlain ? item.length + 2 : utf8Length(JSON.stringify(item));
      size.heap += BOXED_HEAP + item.length * (isPlain ? 1 : 2);
    } else {
      size.bytes += typeof item === 'function' ? 4 : String(item).length;
      if (!Number.isInteger(item) && typeof item !== 'boolean') size.heap += BOXED_HEAP;
    }
  };
  count(value);
  for (let container = open.pop(); container; container = open.pop()) {
    if (seen.has(container)) continue;
    const before = open.length;
    let slots = 0;
    if (isPlainObject(container) || tagOf(container) === 'Object') {
      for (const key of Object.keys(container)) {
        slots++;
        size.bytes += key.length + 3;
        count((container as JsonObject)[key]);
      }
    } else if (Array.isArray(container) || isCollection(container)) {
      for (const item of container) {
        slots++;
        count(item);
      }
    } else {
      const length = platform.bytesOf(container)?.length ?? (container as Blob).size ?? 24;
      size.bytes += length;
      size.heap += length;
    }
    size.bytes += 1 + Math.max(1, slots);
    size.heap += CONTAINER_HEAP + slots * SLOT_HEAP;
    // Only what holds other containers can be part of a circle.
    if (open.length > before) seen.add(container);
  }
  return size;
}

export function isCollection(value: unknown): value is Map<unknown, unknown> | Set<unknown> {
  return /^(Map|Set)$/.test(tagOf(value));
}
