// Finds the files of a schema or of an app's operations, and reads their definitions.

import { existsSync, readdirSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { type ASTNode, type DefinitionNode, GraphQLError, parse, Source } from 'graphql';
import picomatch from 'picomatch';
import { isFile } from '../code/resolve';
import { FileError } from '../files/errors';

export const GRAPHQL_FILE = /\.(graphqls?|gql)$/i;
export const CODE_FILE = /\.([cm]?[jt]sx?|vue|svelte|astro)$/i;
const TAG = String.raw`\b(?:gql|graphql)(?:<[^<>\n]*>)?\s*\(?|/\*\s*GraphQL\s*\*/|(?=\x60\s*#\s*graphql\b)`;
const TEMPLATE = new RegExp(
  String.raw`(?:${TAG})\s*(?:/\*\s*GraphQL\s*\*/\s*)?(?:\x60((?:[^\x60\\]|\\.)*)\x60|(?<=\()'([^'\n]*\{[^'\n]*)')`,
  'g',
);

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

/** In code, those of its `gql` templates. Each knows its file and line. With `onError`, a broken one is passed over. */
export function definitionsIn(file: string, text: string, onError?: (error: FileError) => void): DefinitionNode[] {
  const parts = CODE_FILE.test(file) ? templatesIn(text) : [text];
  return parts
    .filter((part) => part.replace(/#.*/g, '').trim())
    .flatMap((part) => {
      try {
        return parse(new Source(part, file)).definitions;
      } catch (error) {
        if (!(error instanceof GraphQLError)) throw error;
        if (!onError) throw fileErrorOf(error, file);
        onError(fileErrorOf(error, file));
        return [];
      }
    });
}

/** Each with as many line ends before it as it has in the file. */
function templatesIn(code: string): string[] {
  return [...code.matchAll(TEMPLATE)].flatMap(({ 0: all, 1: inTicks, 2: body = inTicks ?? '', index }) => {
    const lines = code.slice(0, index + all.length - body.length - 1).split('\n');
    if (/^\s*(\/\/|\*)/.test(lines.at(-1) as string)) return [];
    // What is put in between definitions is more of them, and what is put inside one is fields that we cannot see.
    const filled = body.replace(/\$\{[^}]*\}/g, (hole, at) => {
      const before = body.slice(0, at).replace(/\$\{[^}]*\}/g, '');
      const isInside = before.split('{').length > before.split('}').length;
      return (isInside ? '__typename' : '') + hole.replace(/[^\n]/g, '');
    });
    return '\n'.repeat(lines.length - 1) + filled;
  });
}

export function fileErrorOf({ message, source, locations }: GraphQLError, fallback: string): FileError {
  return new FileError(source?.name ?? fallback, message, locations?.[0]);
}

export function errorAt(node: ASTNode, message: string): FileError {
  return fileErrorOf(new GraphQLError(message, { nodes: node }), '');
}
