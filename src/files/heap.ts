const ALWAYS_FITS = 1024 * 1024;
/** What the heap's limit counts for new objects, where nothing can stay. */
const YOUNG_BYTES = 48 * 1024 * 1024;
const [CONTAINER_BYTES, ITEM_BYTES] = [56, 8];
const [BRACE, BRACKET, COMMA, QUOTE, BACKSLASH] = Buffer.from('{[,"\\');

export const MORE_HEAP_ADVICE = 'Give Node more, as with NODE_OPTIONS=--max-old-space-size=4096.';

/** The most that one value may take. Memory in use is left out, since much of it may be garbage. */
export function heapRoom(): number {
  const { getHeapStatistics } = require('node:v8') as typeof import('node:v8');
  return (getHeapStatistics().heap_size_limit - YOUNG_BYTES) * 0.8;
}

/**
 * Whether this JSON can be parsed, and written again, without ending the process. Its size does not tell: `{},` takes
 * twenty times its length.
 */
export function fitsInHeap(json: Buffer): boolean {
  if (json.length <= ALWAYS_FITS) return true;
  const room = heapRoom();
  if (json.length * CONTAINER_BYTES < room) return true;
  let needed = json.length * 3;
  for (let at = 0; at < json.length && needed <= room; at++) {
    const byte = json[at];
    if (byte === QUOTE) for (at++; at < json.length && json[at] !== QUOTE; ) at += json[at] === BACKSLASH ? 2 : 1;
    else if (byte === BRACE || byte === BRACKET) needed += CONTAINER_BYTES;
    else if (byte === COMMA) needed += ITEM_BYTES;
  }
  return needed <= room;
}
