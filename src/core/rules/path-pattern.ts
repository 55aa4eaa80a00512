import { messageOf } from '../errors';
import type { Captures, Searcher } from '../platform';
import { platform } from '../platform';
import type { PathExpression } from './path-syntax';
import { compileExpression, PatternMistake } from './path-syntax';
import type { When } from './types';
import { canonicalPath, decodeLeniently } from './url-path';
import { patternOf } from './values';

export type Params = Record<string, string>;

export interface PathPattern {
  /** Takes a canonical path. */
  match(path: string): Params | undefined;
  /** The whole segments that every matching path starts with, by which rules are indexed. `null` is any. */
  prefix: (string | null)[];
  /** Texts that every matching path has, likewise. */
  words?: string[];
}

/** `isGuarded` is for a pattern from the network, which must not hang the server. */
export function compilePath(path: NonNullable<When['path']>, isGuarded = false): PathPattern {
  if (typeof path === 'string') return compileTemplate(canonicalPath(path), isGuarded);
  const pattern = patternOf(path);
  if (pattern) {
    const exec = searcherFor(pattern, isGuarded);
    const match: PathPattern['match'] = (actual) => {
      const found = exec(actual);
      return found ? decoded(Object.entries({ ...found.slice(1), ...found.groups })) : undefined;
    };
    return { match, prefix: [] };
  }
  const literal = canonicalPath((path as { $literal: string }).$literal);
  return { match: (actual) => (actual === literal ? {} : undefined), prefix: literal.split('/').filter(Boolean) };
}

/** Each path covers what lies below it too, by whole segments. */
export function compilePrefixes(paths: string | string[]): PathPattern['match'] {
  const patterns = [paths]
    .flat()
    .flatMap((path) => [path, `${withoutFinalSlash(path)}/**`].map((each) => compilePath(each)));
  return (actual) => patterns.map((pattern) => pattern.match(actual)).find(Boolean);
}

/** Why a pattern is refused, as the end of a sentence about it. */
export function mistakeIn(compile: () => unknown): string | undefined {
  try {
    compile();
    return undefined;
  } catch (error) {
    return error instanceof PatternMistake ? error.message : `cannot be used: ${messageOf(error)}`;
  }
}

export function paramsOf({ params }: PathExpression, found: Captures): Params {
  return decoded(params.map((name, index) => [name, found.groups?.[`p${index}`]]));
}

export function withoutFinalSlash(path: string): string {
  return path.endsWith('/') ? path.slice(0, -1) : path;
}

/** A rule's path is compiled to check it, and then again to use it. */
let last: { text: string; expression: PathExpression } | undefined;

function compileTemplate(template: string, isGuarded: boolean): PathPattern {
  if (template === '*') return { match: () => ({}), prefix: [] };
  const text = withoutFinalSlash(template);
  if (last?.text !== text) last = { text, expression: compileExpression(text) };
  const { expression } = last;
  const exec = searcherFor(expression.pattern, isGuarded && expression.mayBacktrack);
  return {
    match(actual) {
      const bare = withoutFinalSlash(actual);
      const found = exec(bare) ?? (bare === actual ? null : exec(actual));
      // Whatever its signs mean, a pattern matches its own text.
      return found ? paramsOf(expression, found) : bare === text ? {} : undefined;
    },
    prefix: expression.prefix,
    words: expression.words,
  };
}

function searcherFor(pattern: RegExp, isGuarded: boolean): Searcher['exec'] {
  return (text) => (isGuarded ? platform.searchWith(pattern, (searcher) => searcher.exec(text)) : pattern.exec(text));
}

function decoded(captured: [string, unknown][]): Params {
  return Object.fromEntries(
    captured.flatMap(([name, value]) => (typeof value === 'string' ? [[name, decodeLeniently(value)]] : [])),
  );
}
