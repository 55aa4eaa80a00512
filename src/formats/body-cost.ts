import { UserError } from '../core/errors';
import { essenceOf, isJsonType } from '../core/rules/media-types';
import { fitsInHeap, heapRoom, MORE_HEAP_ADVICE } from '../node/heap';

/** No body this small can exhaust anything. */
const HARMLESS_BYTES = 256 * 1024;
export const MAX_PARTS = 10_000;
/** Decoding `+` and `%41` builds a list of the pieces. */
const HEAP_PER_FORM_BYTE = 16;

/** Refuses a body that is within the size limits, but would cost too much to parse. */
export function requireAffordable(body: Buffer, type = ''): void {
  if (body.length <= HARMLESS_BYTES) return;
  const isForm = essenceOf(type) === 'application/x-www-form-urlencoded';
  if (isForm ? body.length * HEAP_PER_FORM_BYTE > heapRoom() : isJsonType(type) && !fitsInHeap(body))
    throw new UserError(`The request body would not fit in memory once parsed. ${MORE_HEAP_ADVICE}`, 413);
  const boundary = /^\s*multipart\/.*?boundary="?([^";]+)/i.exec(type)?.[1];
  if (!boundary) return;
  let at = -1;
  // One more than the parts, as a last one closes the body.
  for (let count = 0; count <= MAX_PARTS + 1; count++) {
    at = body.indexOf(`--${boundary}`, at + 1);
    if (at < 0) return;
  }
  throw tooManyParts();
}

export function tooManyParts(): UserError {
  return new UserError(`The form has over ${MAX_PARTS} parts. Send them in several requests.`, 413);
}
