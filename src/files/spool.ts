// Bytes that are too many for memory, in a temporary file that has no name. Code may keep an upload for as long as it
// likes, so the file lasts until nothing refers to it, and it goes with the process however that ends.

import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { messageOf, UserError } from '../core/errors';

const CHUNK_BYTES = 256 * 1024;
/** The collector does not know what these hold on to, so it is called after this much more. */
const [COLLECT_AFTER_BYTES, COLLECT_AFTER_FILES] = [1024 ** 3, 100];

const closer = new FinalizationRegistry<number>((descriptor) => closeSync(descriptor));
let [bytesSince, filesSince] = [0, 0];

export class Spool {
  size = 0;
  private readonly descriptor: number;

  constructor() {
    if (++filesSince > COLLECT_AFTER_FILES || bytesSince > COLLECT_AFTER_BYTES) collect();
    const path = join(tmpdir(), `mihawk-upload-${process.pid}-${Math.random().toString(36).slice(2)}`);
    this.descriptor = explained(() => openSync(path, 'wx+', 0o600));
    closer.register(this, this.descriptor);
    unlinkSync(path);
  }

  append(chunk: Buffer): void {
    for (let done = 0; done < chunk.length; )
      done += explained(() => writeSync(this.descriptor, chunk, done, chunk.length - done, this.size + done));
    this.size += chunk.length;
    bytesSince += chunk.length;
  }

  read(start = 0, length = this.size - start): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; done < length; ) done += readSync(this.descriptor, bytes, done, length - done, start + done);
    return bytes;
  }

  *chunks(start = 0, length = this.size - start): Generator<Buffer> {
    for (let at = 0; at < length; at += CHUNK_BYTES) yield this.read(start + at, Math.min(CHUNK_BYTES, length - at));
  }
}

function explained<Result>(act: () => Result): Result {
  try {
    return act();
  } catch (error) {
    throw new UserError(
      `Cannot keep the upload in ${tmpdir()}: ${messageOf(error)}. Set TMPDIR to a folder with room.`,
      507,
    );
  }
}

function collect(): void {
  [bytesSince, filesSince] = [0, 0];
  const { setFlagsFromString }: typeof import('node:v8') = require('node:v8');
  if (globalThis.gc) return void globalThis.gc();
  setFlagsFromString('--expose-gc');
  const run = runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  run();
}
