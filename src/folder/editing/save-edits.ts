import { dirname, posix } from 'node:path';
import { messageOf, UserError } from '../../core/errors';
import { nestsDeeperThan } from '../../core/json';
import { parseFileName } from '../../core/routes/names';
import { fold } from '../../core/routes/placement';
import { FileError } from '../../files/errors';
import { parseJsonFile } from '../../files/json-file';
import { encodeLike } from '../../files/text';
import { checksum } from '../../node/checksum';
import { removeMockFile, writeMockFile } from '../create';
import type { MockFolder } from '../folder';
import { metaFrom } from '../meta';
import { type OnDisk, openFile } from './open-file';

export interface Edit {
  /** From the mocks folder, with `/`. */
  file: string;
  text: string;
  /** The one that was edited, or `null` for a new file. */
  version: string | null;
}

interface Write {
  file: string;
  disk: OnDisk;
  bytes: Buffer;
}

/**
 * The one way for text from control to reach the disk. It writes all of the edits or none.
 * The caller has made sure that each names a route's file.
 */
export function saveEdits(folder: MockFolder, edits: Edit[]): { file: string; version: string }[] {
  const writes = edits.map((edit) => checked(folder, edit));
  // On Windows and macOS, names that differ only by case are one file.
  const paths = writes.map(({ disk }) => fold(disk.path));
  const twice = writes.find((_, at) => paths.indexOf(paths[at] as string) !== at);
  if (twice) throw new UserError(`${twice.file} is given twice. Send each file once.`);
  const done: OnDisk[] = [];
  try {
    for (const { file, disk, bytes } of writes) {
      if (disk.bytes?.equals(bytes)) continue;
      if (!put(folder, disk, bytes)) throw conflict(file, 'exists already');
      done.push(disk);
    }
  } catch (error) {
    for (const disk of done) put(folder, disk, disk.bytes);
    throw error;
  }
  return writes.map(({ file, bytes }) => ({ file, version: checksum(bytes, 16) }));
}

function checked(folder: MockFolder, { file, text, version }: Edit): Write {
  const { shown, disk } = openFile(folder, file);
  if (!disk || shown.locked) throw new UserError(`${file} cannot be written. ${shown.locked}`, 403);
  if (shown.version !== version)
    throw conflict(
      file,
      !version ? 'exists already' : shown.version ? 'has changed since it was read' : 'has been removed',
    );
  if (/[\0\p{Cs}]/u.test(text))
    throw new UserError(`The text for ${file} has a NUL or half of a surrogate pair. Remove it, or escape it.`);
  requireValid(folder, file, text);
  return { file, disk, bytes: encodeLike(disk.bytes, text) };
}

function conflict(file: string, what: string): UserError {
  return new UserError(`${file} ${what}, so nothing was saved.`, 409);
}

function requireValid({ config }: MockFolder, file: string, text: string): void {
  const { role } = parseFileName(posix.basename(file));
  if (role === 'content') return;
  const depth = config.limits.jsonDepth;
  if (nestsDeeperThan(text, depth))
    throw new UserError(`${file} nests deeper than ${depth}, which is limits.jsonDepth.`);
  try {
    const value = parseJsonFile(file, text);
    if (role === 'meta') metaFrom(value, (all) => new UserError(all.map(({ message }) => message).join(' ')));
  } catch (error) {
    const isPlaced = error instanceof FileError;
    throw new UserError(`${file}${isPlaced ? `:${error.line}` : ''}: ${isPlaced ? error.reason : messageOf(error)}`);
  }
}

/** Through a link it is the target that is written, so the link stays one. With no bytes, it removes the file. */
function put(folder: MockFolder, { path, label, mode, bytes: before }: OnDisk, bytes: Buffer | undefined): boolean {
  const name = posix.basename(label);
  const placement = { directory: dirname(path), label: label.slice(0, -name.length - 1), stem: name };
  if (bytes) return writeMockFile(folder, placement, name, bytes, before !== undefined, mode);
  removeMockFile(folder, placement, name);
  return true;
}
