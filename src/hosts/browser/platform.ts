import { tagOf } from '../../core/json';
import { type Platform, platform } from '../../core/platform';
import { bytesOf } from '../../node/bytes';
import { clearTimeout, dateNow, setTimeout } from '../../node/clock';
import { sha256 } from './sha256';

/** Makes the core run in a page. Its patterns come from the page's own code, so none needs a guard. */
export function usePlatform(types: Record<string, string>): void {
  Object.assign(platform, {
    bytesOf,
    dateNow,
    checksum(content, length) {
      const sum = sha256(Buffer.from(content));
      if (length > 16 && sum.length < length) throw new Error('This bundle has no $sha256, as its folder uses none.');
      return sum.slice(0, length);
    },
    typeOfExtension(extension) {
      const type = types[extension.replace(/^\./, '').toLowerCase()];
      if (!type)
        throw new Error(`This bundle does not know the type "${extension}". Write it in full, as in "image/png".`);
      return type;
    },
    toBytes: (text, encoding) => Buffer.from(text, encoding),
    streamOf: (value) => (tagOf(value) === 'ReadableStream' ? (value as never) : undefined),
    searchWith: (pattern, search) => search(pattern),
    withinDeadline: (_pattern, work) => work(),
    after(milliseconds, callback) {
      const timer = setTimeout(callback, milliseconds);
      return () => clearTimeout(timer);
    },
    heapRoom: () => 2 ** 31,
    heapHasGrown: () => false,
  } satisfies Platform);
}
