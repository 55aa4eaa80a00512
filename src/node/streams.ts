import { Readable } from 'node:stream';
import { tagOf } from '../core/json';

export function streamOf(value: object): Readable | undefined {
  const stream =
    tagOf(value) === 'ReadableStream'
      ? Readable.fromWeb(value as Parameters<typeof Readable.fromWeb>[0])
      : (value as Readable);
  // An error before the writer starts reading must not end the process. It is met again then.
  return typeof stream.pipe === 'function' ? stream.on('error', () => {}) : undefined;
}
