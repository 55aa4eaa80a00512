import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { PrivateError } from '../core/errors';
import type { FilePlaces } from '../core/reply/outgoing';
import { isInside } from '../files/errors';
import { realPathSoFar } from '../files/real-path';

/** Checked again at each use, since a link can be made after a rule was accepted. */
export function locateFile(file: string, { bases, roots }: FilePlaces): string {
  const places = bases.map((base) => resolve(base, file));
  const found = places.find((place) => existsSync(place)) ?? (places[0] as string);
  if (!roots) return found;
  const real = realPathSoFar(found);
  if (!file.includes('\0') && roots.some((root) => isInside(realPathSoFar(root), real))) return real;
  throw new PrivateError(
    `The file "${file}" lies outside the mocks folder. To allow it, add its folder to "fileRoots" in the config.`,
    403,
  );
}
