import type { When } from './types';
import { canonicalPath, decodeLeniently } from './url-path';
import { patternOf } from './values';

export type Params = Record<string, string>;

export interface PathPattern {
  /** Takes a canonical path. */
  match(path: string): Params | undefined;
  /** The whole segments that every matching path starts with, by which rules are indexed. `null` is any. */
  prefix: (string | null)[];
}

const PARAM = /\/:([A-Za-z_]\w*)\?(?=\/|$)|(?<=[/.-]):([A-Za-z_]\w*)/g;
const GLOB = /[*?{[]|[!@+]\(/;

export function compilePath(path: NonNullable<When['path']>): PathPattern {
  if (typeof path === 'string') return compileTemplate(canonicalPath(path));
  const pattern = patternOf(path);
  if (pattern) return { match: (actual) => paramsOf(pattern.exec(actual), true), prefix: [] };
  const literal = canonicalPath((path as { $literal: string }).$literal);
  return { match: (actual) => (actual === literal ? {} : undefined), prefix: literal.split('/').filter(Boolean) };
}

/** Each path covers what lies below it too, by whole segments. */
export function compilePrefixes(paths: string | string[]): PathPattern['match'] {
  const patterns = [paths].flat().flatMap((path) => [path, `${path.replace(/\/$/, '')}/**`].map(compilePath));
  return (actual) => patterns.map((pattern) => pattern.match(actual)).find(Boolean);
}

/** False for literals and whole-segment params, which match in linear time. */
export function mayBacktrack(path: When['path']): boolean {
  return typeof path === 'string' ? GLOB.test(path) || /:[^/]*:/.test(path) : patternOf(path) !== undefined;
}

/** A name that two params of one template share. */
export function repeatedParam(template: string): string | undefined {
  const seen = new Set<string | undefined>();
  for (const [, optional, name = optional] of canonicalPath(template).matchAll(PARAM)) {
    if (seen.has(name)) return name;
    seen.add(name);
  }
  return undefined;
}

/** Picomatch, loaded on first use. Dot segments are ordinary in a URL, and `\` is no separator there. */
export function globToRegExp(glob: string, capture = false): RegExp {
  const picomatch: typeof import('picomatch') = require('picomatch');
  return picomatch.makeRe(glob, { capture, dot: true, windows: false });
}

/** Picomatch takes such a glob without a word, and matches nothing with it. */
export function globMistake(glob: string): string | undefined {
  // This runs under no time limit, and long globs or nested groups can take minutes to compile.
  const isQuick = glob.length <= 200 && !glob.includes('(');
  if (!isQuick || !/[[{]/.test(glob) || globToRegExp(glob).source !== '$^') return undefined;
  return 'must be a valid glob: look for an unclosed bracket, or a range such as [z-a]';
}

function compileTemplate(template: string): PathPattern {
  if (template === '*') return { match: () => ({}), prefix: [] };
  // Params are set aside as plain words, so that picomatch sees only the glob.
  const groups: string[] = [];
  const masked = withoutFinalSlash(template).replace(PARAM, (_all, optional?: string, name?: string) => {
    groups.push(optional ? `(?:/(?<${optional}>[^/]+))?` : `(?<${name}>[^/]+?)`);
    return `\uE000${groups.length - 1}\uE000`;
  });
  const source = GLOB.test(masked) ? globToRegExp(masked).source : `^${escapeRegExp(masked)}$`;
  const pattern = new RegExp(source.replace(/\uE000(\d+)\uE000/g, (_all, index) => groups[index] as string));
  // A `{a/b,c}` or an optional param shifts what follows, so the prefix ends there.
  const segments = masked
    .split('/')
    .filter(Boolean)
    .map((segment) => (isWholeParam(segment, groups) ? null : segment));
  const firstOpen = segments.findIndex((segment) => segment && (GLOB.test(segment) || /[\uE000\\(|]/.test(segment)));
  return {
    match: (actual) => paramsOf(pattern.exec(withoutFinalSlash(actual)) ?? pattern.exec(actual), false),
    prefix: firstOpen < 0 ? segments : segments.slice(0, firstOpen),
  };
}

function isWholeParam(segment: string, groups: string[]): boolean {
  const index = /^\uE000(\d+)\uE000$/.exec(segment)?.[1];
  return index !== undefined && !groups[Number(index)]?.endsWith('?');
}

function paramsOf(found: RegExpExecArray | null, numbered: boolean): Params | undefined {
  if (!found) return undefined;
  const captured = Object.entries({ ...(numbered ? found.slice(1) : undefined), ...found.groups });
  return Object.fromEntries(
    captured.flatMap(([name, value]) => (typeof value === 'string' ? [[name, decodeLeniently(value)]] : [])),
  );
}

function withoutFinalSlash(path: string): string {
  return path.endsWith('/') ? path.slice(0, -1) : path;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
