// The methods of Buffer that only mock code calls.

import { Buffer } from './buffer';

const bytesIn = (value: string | number | Uint8Array): Buffer =>
  Buffer.from(typeof value === 'number' ? [value] : value);
const binary = (bytes: Buffer): string => bytes.toString('latin1');

Object.assign(Buffer.prototype, {
  slice: Uint8Array.prototype.subarray,
  indexOf(value: string, from?: number): number {
    return binary(this).indexOf(binary(bytesIn(value)), from);
  },
  includes(value: string, from?: number): boolean {
    return binary(this).includes(binary(bytesIn(value)), from);
  },
  equals(other: Uint8Array): boolean {
    return binary(this) === binary(bytesIn(other));
  },
  write(text: string, at = 0): number {
    const bytes = Buffer.from(text).subarray(0, this.length - at);
    this.set(bytes, at);
    return bytes.length;
  },
} satisfies ThisType<Buffer>);

const NUMBERS = { Int8: 1, UInt8: 1, Int16: 2, UInt16: 2, Int32: 4, UInt32: 4, Float: 4, Double: 8 };

for (const [name, size] of Object.entries(NUMBERS))
  for (const order of size === 1 ? [''] : ['BE', 'LE']) {
    const kind = name.replace('UInt', 'Uint').replace('Float', 'Float32').replace('Double', 'Float64') as 'Int16';
    const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);
    Object.assign(Buffer.prototype, {
      [`read${name}${order}`](this: Buffer, at = 0): number {
        return viewOf(this)[`get${kind}`](at, order === 'LE');
      },
      [`write${name}${order}`](this: Buffer, value: number, at = 0): number {
        viewOf(this)[`set${kind}`](at, value, order === 'LE');
        return at + size;
      },
    });
  }
