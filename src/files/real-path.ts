import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Resolves links in as much of the path as exists. */
export function realPathSoFar(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(realPathSoFar(dirname(path)), basename(path));
  }
}
