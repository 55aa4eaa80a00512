// Importing this makes the core run on Node, with Node's and Koa's types.

import type { Readable } from 'node:stream';
import type { Request } from 'koa';
import { type Platform, platform } from '../core/platform';
import { searchWith } from './bounded-pattern';
import { bytesOf } from './bytes';
import { checksum } from './checksum';
import { clearTimeout, dateNow, setTimeout } from './clock';
import { withinDeadline } from './deadline';
import { heapHasGrown, heapRoom } from './heap';
import { streamOf } from './streams';

declare module '../core/platform' {
  interface RuntimeTypes {
    bytes: Buffer;
    stream: Readable;
    request: Omit<Request, 'body' | 'rawBody' | 'files'>;
  }
}

Object.assign(platform, {
  ...{ checksum, bytesOf, streamOf, searchWith, withinDeadline, heapRoom, heapHasGrown, dateNow },
  after(milliseconds, callback) {
    const timer = setTimeout(callback, milliseconds);
    return () => clearTimeout(timer);
  },
  // The table of types is large, and many folders never need it.
  typeOfExtension: (extension) =>
    (require('mime-types') as typeof import('mime-types')).contentType(extension) || undefined,
  toBytes: (text, encoding) => Buffer.from(text, encoding),
} satisfies Platform);
