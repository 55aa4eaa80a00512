// For a synchronous call, esbuild starts a thread and a child process, which outweigh the whole server and take longer
// than the rest of a start. It can do without them, at some milliseconds a file.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { TextDecoder, TextEncoder } from 'node:util';
import { compileFunction } from 'node:vm';
import type * as Esbuild from 'esbuild';

/** After about this many, the thread would have paid for itself. */
let filesWithoutWorker = 6;
let usual: typeof Esbuild | undefined;
let withoutWorker: typeof Esbuild | undefined;

/** For a process that we own, and that stays up. */
export function compileWithoutWorker(): void {
  filesWithoutWorker = Number.POSITIVE_INFINITY;
}

/** For one call of `transformSync` or `buildSync`. */
export function esbuildForSyncCall(): typeof Esbuild {
  if (filesWithoutWorker-- <= 0) return loadEsbuild();
  // A copy of its own, since a host may share esbuild with us.
  withoutWorker ??= copyWith({ ESBUILD_WORKER_THREADS: '0', ...process.env });
  return withoutWorker;
}

export function loadEsbuild(): typeof Esbuild {
  usual ??= hasOwnGlobals() ? (require('esbuild') as typeof Esbuild) : copyWith(process.env);
  return usual;
}

function hasOwnGlobals(): boolean {
  return Buffer.alloc(0) instanceof Uint8Array && globalThis.TextEncoder === TextEncoder;
}

/** It sees Node's own globals too. jsdom replaces those, and esbuild then refuses to load. */
function copyWith(env: NodeJS.ProcessEnv): typeof Esbuild {
  const file = require.resolve('esbuild');
  const module = { exports: {} };
  const given = {
    ...{ module, exports: module.exports, require: createRequire(file), __filename: file, __dirname: dirname(file) },
    ...{ Uint8Array: Object.getPrototypeOf(Buffer.prototype).constructor, TextEncoder, TextDecoder },
    process: new Proxy(process, { get: (real, name) => (name === 'env' ? env : Reflect.get(real, name)) }),
  };
  compileFunction(readFileSync(file, 'utf8'), Object.keys(given), { filename: file })(...Object.values(given));
  return module.exports as typeof Esbuild;
}
