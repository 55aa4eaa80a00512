// Compiling the bundled library is half of a start, so V8's compiled form of it is kept in the user's cache, for each
// Node that runs it. V8 would crash on a damaged one, so none is used unless its checksum holds.

import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { runInThisContext, Script } from 'node:vm';
import { cacheFolder } from '../files/cache-folder';

/** Where the process keeps what is yet to be saved. Only a server knows whether it may write. */
export const UNSAVED = Symbol.for('mihawk.unsaved');

export interface Unsaved {
  file: string;
  contents(): Buffer;
}

const CHECK_BYTES = 4;

/** Undefined where it must be loaded as any module is, as under Jest or in another bundle. `id` is of its contents. */
export function loadCompiled(bundle: string, id: string): unknown {
  const { crc32 } = require('node:zlib') as typeof import('node:zlib');
  let [source, file] = ['', ''];
  try {
    if (runInThisContext('globalThis') !== globalThis) return undefined;
    source = readAsFunction(bundle);
    // V8 refuses what was compiled with other flags, and a command and a test run different parts.
    const isCommand = /mihawk(\.js)?$/.test(process.argv[1] ?? '');
    const setting = [process.version, process.arch, process.env.NODE_OPTIONS, isCommand, ...process.execArgv];
    file = join(cacheFolder(), 'library', `${id}-${crc32(setting.join()).toString(16)}`);
  } catch {
    return undefined;
  }
  const cachedData = readChecked(file, crc32);
  const script = new Script(source, { filename: bundle, cachedData });
  const contents = (): Buffer => {
    const compiled = script.createCachedData();
    const check = Buffer.alloc(CHECK_BYTES);
    check.writeUInt32BE(crc32(compiled));
    return Buffer.concat([compiled, check]);
  };
  if (!cachedData || script.cachedDataRejected)
    Object.defineProperty(process, UNSAVED, { value: { file, contents }, configurable: true });
  const module = { exports: {} };
  script.runInThisContext()(module, createRequire(bundle), dirname(bundle));
  return module.exports;
}

/** Joining texts would copy it all once more. */
function readAsFunction(file: string): string {
  const [start, end] = ['(function (module, require, __dirname) {', '\n})'];
  const handle = openSync(file, 'r');
  try {
    const { size } = fstatSync(handle);
    const bytes = Buffer.allocUnsafeSlow(start.length + size + end.length);
    bytes.write(start);
    if (readSync(handle, bytes, start.length, size, 0) !== size) throw new Error('It was read in part.');
    bytes.write(end, start.length + size);
    return bytes.toString('latin1');
  } finally {
    closeSync(handle);
  }
}

function readChecked(file: string, crc32: (bytes: Buffer) => number): Buffer | undefined {
  try {
    const stored = readFileSync(file);
    const compiled = stored.subarray(0, -CHECK_BYTES);
    return compiled.length > 0 && stored.readUInt32BE(compiled.length) === crc32(compiled) ? compiled : undefined;
  } catch {
    return undefined;
  }
}
