import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

/** As the system spells it: with no links, no short names such as `RUNNER~1`, and in the letter case of the disk. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    // Windows cannot give this for some RAM disks and shares.
    if (process.platform === 'win32') return realpathSync(path);
    throw error;
  }
}

/** Resolves links in as much of the path as exists. */
export function realPathSoFar(path: string): string {
  try {
    return realPath(path);
  } catch {
    return dirname(path) === path ? path : join(realPathSoFar(dirname(path)), basename(path));
  }
}

/** Where a path leads, whether or not anything is there, and each link that could make it lead elsewhere. */
export function wayTo(path: string): { end: string; links: string[] } {
  try {
    if (realPath(path) === path) return { end: path, links: [] };
  } catch {
    // A link that leads nowhere yet is followed below.
  }
  const links: string[] = [];
  return { end: realPathSoFar(follow(path, links)), links };
}

/** As many as Linux follows. */
const MAX_LINKS = 40;

function follow(path: string, links: string[]): string {
  if (dirname(path) === path) return path;
  const here = join(follow(dirname(path), links), basename(path));
  const target = links.length < MAX_LINKS ? targetOf(here) : undefined;
  if (target === undefined) return here;
  const link = join(realPathSoFar(dirname(here)), basename(here));
  links.push(link);
  return follow(resolve(dirname(link), target), links);
}

function targetOf(path: string): string | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(path) : undefined;
  } catch {
    return undefined;
  }
}
