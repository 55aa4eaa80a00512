// Starting esbuild takes longer than all the rest of a test's start, so what it has compiled is kept by content.

import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { writeFileAtomic } from '../files/write';
import { checksum } from '../node/checksum';
import { dateNow } from '../node/clock';

const MOST_FILES = 4000;
const DIGEST_LENGTH = 16;
let writes = 0;

/** The user's own, since what is in it gets run. */
function cacheFolder(): string {
  const { MIHAWK_CACHE_DIR, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (MIHAWK_CACHE_DIR) return resolve(MIHAWK_CACHE_DIR);
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'mihawk', 'cache');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'mihawk');
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'mihawk');
}

/** `inputs` is all that the result depends on. A cache that is missing, damaged or cannot be written only costs time. */
export function cached<Value>(inputs: unknown[], mayWrite: boolean, make: () => Value): Value {
  const name = checksum(JSON.stringify(inputs), 40);
  let folder: string | undefined;
  try {
    folder = join(cacheFolder(), 'compiled');
    const stored = readFileSync(join(folder, name), 'utf8');
    const text = stored.slice(DIGEST_LENGTH);
    if (stored.startsWith(checksum(name + text, DIGEST_LENGTH))) return JSON.parse(text);
  } catch {
    // It is made below.
  }
  const value = make();
  if (folder && mayWrite) keep(folder, name, JSON.stringify(value));
  return value;
}

function keep(folder: string, name: string, text: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileAtomic(join(folder, name), checksum(name + text, DIGEST_LENGTH) + text, { overwrite: true });
    if (writes++ % 200 === 0) dropOldest(folder);
  } catch {
    // The next start compiles again.
  }
}

function dropOldest(folder: string): void {
  const files = readdirSync(folder).filter((name) => /^[\da-f]{40}$/.test(name));
  if (files.length <= MOST_FILES) return;
  const aged = files.map((name) => ({ name, age: dateNow() - statSync(join(folder, name)).mtimeMs }));
  for (const { name } of aged.sort((a, b) => a.age - b.age).slice(MOST_FILES / 2))
    rmSync(join(folder, name), { force: true });
}
