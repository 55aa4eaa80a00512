import { tagOf } from '../core/json';

/** The same memory as a Buffer, for any of JavaScript's kinds of bytes. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return tagOf(value).endsWith('ArrayBuffer') ? Buffer.from(value as ArrayBuffer) : undefined;
}
