import { statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CODE_EXTENSIONS } from '../core/routes/names';
import { packageRoot, readManifest } from '../files/package-root';

const GUESSED_EXTENSIONS = [...CODE_EXTENSIONS, 'cts', 'tsx', 'jsx', 'json', 'json5'];

export function isPathSpecifier(specifier: string): boolean {
  return /^(\.\.?([/\\]|$)|file:)/.test(specifier) || isAbsolute(specifier);
}

export function pathOfSpecifier(specifier: string, importer: string): string {
  return specifier.startsWith('file:') ? fileURLToPath(specifier) : resolve(dirname(importer), specifier);
}

/** Finds a module as TypeScript does: the extension may be missing, and `x.js` may mean `x.ts`. */
export function findModule(path: string): string | undefined {
  return [
    path,
    path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
    ...GUESSED_EXTENSIONS.map((extension) => `${path}.${extension}`),
    ...GUESSED_EXTENSIONS.map((extension) => join(path, `index.${extension}`)),
  ].find(isFile);
}

/** `mihawk` and its subpaths mean the running copy, so they work with no local install. */
export function resolveOwnEntry(specifier: string): string | undefined {
  if (!/^mihawk($|\/)/.test(specifier)) return undefined;
  const entry = readManifest().exports[specifier.replace('mihawk', '.')];
  const target = typeof entry === 'string' ? entry : entry?.require?.default;
  return target && join(packageRoot, target);
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
