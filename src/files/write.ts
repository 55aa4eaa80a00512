import {
  appendFileSync,
  constants,
  copyFileSync,
  linkSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, messageOf, UserError } from '../core/errors';
import { dateNow } from '../node/clock';
import { displayPath } from './errors';

interface WriteOptions {
  overwrite?: boolean;
  mode?: number;
}

export const TEMPORARY_NAME = /^\.mihawk-(\d+)-[a-z\d]*\.tmp$/;
/** No write takes this long, so the process that now has its id is another one. */
const ABANDONED_MS = 60_000;

const SCANNER_WAITS_MS = [5, 10, 20, 40, 80, 160, 320, 640];

const ADVICE: Record<string, string> = {
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ELOOP: 'a link on the way leads in a circle',
  EACCES: 'permission was denied',
  EPERM: 'permission was denied',
  ENOTDIR: 'a file stands where a folder is needed',
  EEXIST: 'a file stands where a folder is needed',
  ENAMETOOLONG: 'the path is too long for this system',
};

let isForbidden = false;

/** For a process that is only a server, with `readOnly`. It catches whatever does not ask the config itself. */
export function forbidWrites(): void {
  isForbidden = true;
}

export function requireWritable(path: string, isReadOnly = isForbidden): void {
  if (isReadOnly) throw new UserError(`Cannot write ${displayPath(path)}, because "readOnly" is set.`, 403);
}

/**
 * The one way to write a file: a reader, or a crash, sees all of it or none.
 * Returns false, and changes nothing, when the file exists and `overwrite` is not set.
 */
export function writeFileAtomic(path: string, content: string | Uint8Array, options: WriteOptions = {}): boolean {
  requireWritable(path);
  // A dot file, so that the mocks index never lists it.
  const temporary = join(dirname(path), `.mihawk-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(temporary, content, { mode: options.mode, flag: 'wx' });
      if (!options.overwrite) return publishIfAbsent(temporary, path);
      renamePatiently(temporary, path);
      return true;
    } finally {
      despiteScanners(() => rmSync(temporary, { force: true }));
    }
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

/** For a log, or a temporary file that nobody reads yet. */
export function appendToFile(path: string, text: string | Uint8Array): void {
  requireWritable(path);
  try {
    mkdirSync(dirname(path), { recursive: true });
    appendFileSync(path, text);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

function cannotWrite(path: string, error: unknown): UserError {
  const reason = ADVICE[codeOf(error) ?? ''] ?? messageOf(error);
  return new UserError(`Cannot write ${displayPath(path)}: ${reason}.`, 500, { cause: error });
}

export function renamePatiently(from: string, to: string): void {
  despiteScanners(() => renameSync(from, to));
}

/** Windows refuses to move or remove a file while a virus scanner or an indexer has it open. */
function despiteScanners(act: () => void): void {
  for (const wait of process.platform === 'win32' ? SCANNER_WAITS_MS : []) {
    try {
      act();
      return;
    } catch (error) {
      if (!/^(EPERM|EACCES|EBUSY)$/.test(codeOf(error) ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
  act();
}

/** Removes what a killed process was in the middle of writing. */
export function removeLeftovers(directory: string): void {
  try {
    for (const name of readdirSync(directory)) {
      const writer = TEMPORARY_NAME.exec(name)?.[1];
      if (!writer) continue;
      const path = join(directory, name);
      if (!isRunning(Number(writer)) || dateNow() - statSync(path).mtimeMs > ABANDONED_MS) rmSync(path);
    }
  } catch {
    // They harm nothing, and the write that follows reports a folder that cannot be used.
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function publishIfAbsent(temporary: string, path: string): boolean {
  try {
    try {
      linkSync(temporary, path);
    } catch (error) {
      if (codeOf(error) === 'EEXIST') throw error;
      // FAT and some network mounts have no hard links.
      copyFileSync(temporary, path, constants.COPYFILE_EXCL);
    }
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}
