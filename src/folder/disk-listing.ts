import type { Dirent } from 'node:fs';
import { readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { codeOf, messageOf } from '../core/errors';
import type { Directory, Entry, Shelf } from '../core/routes/directory';
import { isIgnored } from '../core/routes/names';
import { FileError, isInside } from '../files/errors';
import type { Watcher } from '../files/watcher';

/** The names in one directory of the disk, with links followed. */
export function listOnDisk(watcher: Watcher, directory: Directory, onChange: () => void): ReturnType<Shelf['list']> {
  const problems: FileError[] = [];
  const follow = (name: string): Entry | Entry[] => {
    const link = join(directory.path, name);
    try {
      const path = watcher.watchLinks(link, onChange);
      if (!liesUnder(directory, path)) return entryOf(name, path, statSync(link));
      problems.push(new FileError(link, 'this link leads back to a folder above it, so it is skipped'));
    } catch {
      watcher.watchFile(link, onChange);
      problems.push(new FileError(link, 'this link leads nowhere, so it is skipped'));
    }
    return [];
  };
  watcher.watchDirectory(directory.path, onChange);
  try {
    const entries = readdirSync(directory.path, { withFileTypes: true })
      .filter(({ name }) => !isIgnored(name))
      .flatMap((each) =>
        each.isSymbolicLink() ? follow(each.name) : entryOf(each.name, directory.path + sep + each.name, each),
      );
    return { entries, problems };
  } catch (error) {
    if (codeOf(error) !== 'ENOENT')
      problems.push(new FileError(directory.path, `cannot be listed (${messageOf(error)})`));
    return { entries: [], problems };
  }
}

function entryOf(name: string, path: string, kind: Pick<Dirent, 'isFile' | 'isDirectory'>): Entry | Entry[] {
  return kind.isFile() || kind.isDirectory() ? { name, path, isFolder: kind.isDirectory() } : [];
}

function liesUnder(directory: Directory | undefined, path: string): boolean {
  return !!directory && (isInside(path, directory.path) || liesUnder(directory.parent, path));
}
