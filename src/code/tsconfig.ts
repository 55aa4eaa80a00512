import { dirname, join, resolve } from 'node:path';
import { messageOf } from '../core/errors';
import { FileError } from '../files/errors';
import { readText } from '../files/text';
import { isFile } from './resolve';

export interface Tsconfig {
  compilerOptions: object;
  /** The places that `paths` and `baseUrl` give for an import. */
  candidates(specifier: string): string[];
}

export function findTsconfig(preferred: string | undefined, file: string): string | undefined {
  if (preferred && isFile(preferred)) return preferred;
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    if (isFile(join(folder, 'tsconfig.json'))) return join(folder, 'tsconfig.json');
    if (folder === dirname(folder)) return undefined;
  }
}

export function readTsconfig(path: string): Tsconfig {
  const { parseTsconfig, createPathsMatcher }: typeof import('get-tsconfig') = require('get-tsconfig');
  const text = readText(path);
  try {
    // get-tsconfig reads UTF-8 only, but looks in this cache first.
    const config = parseTsconfig(path, new Map([[`readFileSync:${path}:utf8`, text]]));
    const matchers = [createPathsMatcher({ path, config })];
    // Vite's templates keep `paths` in a referenced file.
    for (const reference of config.references ?? []) {
      const referenced = resolve(dirname(path), reference.path);
      if (isFile(referenced))
        matchers.push(createPathsMatcher({ path: referenced, config: parseTsconfig(referenced) }));
    }
    const { experimentalDecorators, useDefineForClassFields, jsx, jsxImportSource } = config.compilerOptions ?? {};
    return {
      compilerOptions: { experimentalDecorators, useDefineForClassFields, jsx, jsxImportSource },
      candidates: (specifier) => matchers.flatMap((matcher) => matcher?.(specifier) ?? []),
    };
  } catch (error) {
    throw new FileError(path, `${messageOf(error)} Mend it, or give the mocks folder a tsconfig.json of its own.`);
  }
}
