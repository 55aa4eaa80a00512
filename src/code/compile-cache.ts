// Starting esbuild takes longer than all the rest of a test's start, so what it has compiled is kept by content.

import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheFolder } from '../files/cache-folder';
import { writeFileAtomic } from '../files/write';
import { checksum } from '../node/checksum';
import { clearTimeout, setTimeout } from '../node/clock';
import { UNSAVED, type Unsaved } from './library-cache';

const [MOST_MODULES, MOST_LIBRARIES] = [4000, 16];
const DIGEST_LENGTH = 16;
/** By then the first requests have been served, and so their code is compiled too. */
const SAVE_AFTER_MS = 1500;

let writes = 0;

/** `inputs` is all that the result depends on. A cache that is missing, damaged or cannot be written only costs time. */
export function cached<Value>(inputs: unknown[], mayWrite: boolean, make: () => Value): Value {
  const name = checksum(JSON.stringify(inputs), 40);
  let file: string | undefined;
  try {
    file = join(cacheFolder(), 'compiled', name);
    const stored = readFileSync(file, 'utf8');
    const text = stored.slice(DIGEST_LENGTH);
    if (stored.startsWith(checksum(name + text, DIGEST_LENGTH))) return JSON.parse(text);
  } catch {
    // It is made below.
  }
  const value = make();
  const text = JSON.stringify(value);
  if (file && mayWrite)
    keep(file, checksum(name + text, DIGEST_LENGTH) + text, writes++ % 200 === 0 ? MOST_MODULES : undefined);
  return value;
}

/** Saves V8's compiled form of this library, if it had none: soon, or when the function that it gives is called. */
export function saveLibrarySoon(): () => void {
  if (!Reflect.has(process, UNSAVED)) return () => {};
  const save = (): void => {
    const unsaved = Reflect.get(process, UNSAVED) as Unsaved | undefined;
    clearTimeout(timer);
    process.off('exit', save);
    Reflect.deleteProperty(process, UNSAVED);
    if (unsaved) keep(unsaved.file, unsaved.contents(), MOST_LIBRARIES);
  };
  const timer = setTimeout(save, SAVE_AFTER_MS).unref();
  if (process.listenerCount('exit') < 5) process.once('exit', save);
  return save;
}

function keep(file: string, contents: string | Buffer, most: number | undefined): void {
  const folder = dirname(file);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileAtomic(file, contents, { overwrite: true });
    const names = most === undefined ? [] : readdirSync(folder).filter((name) => /^[\da-f-]{16,}$/.test(name));
    if (most === undefined || names.length <= most) return;
    const dated = names.map((name) => ({ name, time: statSync(join(folder, name)).mtimeMs }));
    for (const { name } of dated.sort((a, b) => b.time - a.time).slice(most / 2))
      rmSync(join(folder, name), { force: true });
  } catch {
    // The next start compiles again.
  }
}
