// Finds the files of a schema or of an app's operations, and reads their definitions.

import { existsSync, readdirSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { type ASTNode, type DefinitionNode, GraphQLError, parse, Source } from 'graphql';
import picomatch from 'picomatch';
import { isFile } from '../code/resolve';
import { FileError } from '../files/errors';

export const GRAPHQL_FILE = /\.(graphqls?|gql)$/i;
export const CODE_FILE = /\.([cm]?[jt]sx?|vue|svelte|astro)$/i;
const TEMPLATE =
  /(?:\b(?:gql|graphql)\s*\(?|\/\*\s*GraphQL\s*\*\/)\s*(?:\/\*\s*GraphQL\s*\*\/\s*)?`((?:[^`\\]|\\.)*)`/g;

/** Each entry is a file, a folder or a glob. `onDirectory` is told of each folder before it is listed. */
export function filesIn(
  entries: string[],
  isWanted: (name: string) => boolean,
  onDirectory?: (path: string) => void,
): string[] {
  const walk = (directory: string): string[] => {
    onDirectory?.(directory);
    return (existsSync(directory) ? readdirSync(directory, { withFileTypes: true }) : [])
      .filter(({ name }) => name[0] !== '.' && name !== 'node_modules')
      .flatMap((entry) => (entry.isDirectory() ? walk(join(directory, entry.name)) : [join(directory, entry.name)]));
  };
  const slashed = (path: string): string => path.split(sep).join('/');
  const found = entries.flatMap((entry) => {
    if (isFile(entry)) return [entry];
    // Only `*` and braces count, as a project's own path may hold brackets.
    const [, base, glob] = /^([^*{]*)\/([^/]*[*{].*)$/s.exec(slashed(entry)) ?? [];
    if (base === undefined || glob === undefined) return walk(entry).filter(isWanted).sort();
    const matches = picomatch(glob);
    return walk(resolve(base))
      .filter((file) => matches(slashed(relative(base, file))))
      .sort();
  });
  return [...new Set(found)];
}

/** In code, those of its `gql` templates. Each knows its file and line. */
export function definitionsIn(file: string, text: string): DefinitionNode[] {
  const blank = (part: string): string => part.replace(/[^\n]/g, ' ');
  const parts = CODE_FILE.test(file)
    ? [...text.matchAll(TEMPLATE)].map(
        ({ 0: all, 1: body = '', index }) =>
          '\n'.repeat(text.slice(0, index + all.length - body.length - 1).split('\n').length - 1) +
          body.replace(/\$\{[^}]*\}/g, blank),
      )
    : [text];
  try {
    return parts
      .filter((part) => part.replace(/#.*/g, '').trim())
      .flatMap((part) => parse(new Source(part, file)).definitions);
  } catch (error) {
    throw error instanceof GraphQLError ? fileErrorOf(error, file) : error;
  }
}

export function fileErrorOf({ message, source, locations }: GraphQLError, fallback: string): FileError {
  return new FileError(source?.name ?? fallback, message, locations?.[0]);
}

export function errorAt(node: ASTNode, message: string): FileError {
  return fileErrorOf(new GraphQLError(message, { nodes: node }), '');
}
