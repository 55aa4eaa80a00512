const ALWAYS_FITS = 1024 * 1024;
const OLD_SPACE_FLAG = /--max[-_]old[-_]space[-_]size=([1-9]\d*)/g;
const [CONTAINER_BYTES, ITEM_BYTES] = [56, 8];
const [BRACE, BRACKET, COMMA, QUOTE, BACKSLASH] = Buffer.from('{[,"\\');

export const MORE_HEAP_ADVICE = 'Give Node more, as with NODE_OPTIONS=--max-old-space-size=4096.';

const GROWTH_STEP = 32 * 1024 * 1024;

let room: number | undefined;
let highestUse = 0;

function getHeapStatistics(): import('node:v8').HeapInfo {
  return (require('node:v8') as typeof import('node:v8')).getHeapStatistics();
}

/** True once for each large step by which the heap passes its highest use so far. */
export function heapHasGrown(): boolean {
  const used = getHeapStatistics().used_heap_size;
  if (used < highestUse + GROWTH_STEP) return false;
  highestUse = used;
  return true;
}

/** The most that one value may take. Memory in use is left out, since much of it may be garbage. */
export function heapRoom(): number {
  room ??= measureRoom();
  return room;
}

function measureRoom(): number {
  // The limit includes the space for new objects, where nothing can stay. That is a small part of it by default, but
  // it does not shrink with the flag: 48 MiB on Node 20, 192 MiB on Node 24.
  const flag = [...[process.env.NODE_OPTIONS, ...process.execArgv].join(' ').matchAll(OLD_SPACE_FLAG)].at(-1);
  const chosen = flag ? Number(flag[1]) * 1024 * 1024 : Number.POSITIVE_INFINITY;
  return Math.min(chosen, getHeapStatistics().heap_size_limit * 0.9) * 0.8;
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
