import { METHODS } from 'node:http';
import { posix } from 'node:path';
import { FileError, messageOf, UserError } from '../files/errors';
import { isPlainObject } from '../files/json';
import { positionOfKey } from '../files/json-file';
import { globMistake, globToRegExp } from '../rules/path-pattern';
import { canonicalPath, decodeLeniently, type UrlPath } from '../rules/url-path';
import { show } from '../rules/validate';
import { paramCount, replaceParams } from './slots';

export interface Alias {
  glob: string;
  /** A path under `data/`, or '' to keep the default mapping. */
  target: string;
  matches(method: string, path: string): boolean;
  /** The target, with what the glob's wildcards took in place of each `[name]`. */
  targetFor(method: string, path: string): string;
}

/** Where in the mocks folder a request is looked up. Without a method, the segments start at the folder itself. */
export interface Target extends UrlPath {
  method?: string;
}

export function compileAliases(table: unknown, file: string): Alias[] {
  if (table === undefined) return [];
  if (!isPlainObject(table)) {
    throw new FileError(file, `must hold an object such as {"GET /users/*": "GET/user"}, but holds ${show(table)}.`);
  }
  return Object.entries(table).flatMap(([glob, value]) => {
    if (glob === '$schema') return [];
    try {
      const target = value ?? '';
      if (typeof target !== 'string') throw new UserError(`must be a path such as "GET/user", but is ${show(value)}.`);
      if (target) parseTarget(target);
      // A key with no wildcard still matches its own text.
      const mistake = glob.includes('*') && globMistake(glob);
      if (mistake) throw new UserError(`${mistake}.`);
      return { glob, target, matches: compileRouteGlob(glob), targetFor: filling(glob, target) };
    } catch (error) {
      throw new FileError(file, `"${glob}": ${messageOf(error)}`, positionOfKey(file, [glob]));
    }
  });
}

function filling(glob: string, target: string): Alias['targetFor'] {
  const holes = paramCount(target);
  if (holes === 0) return () => target;
  const pattern = globToRegExp(glob, true);
  return (method, path) => {
    const spellings = [path, canonicalPath(path)].flatMap((spelling) => [spelling, `${method} ${spelling}`]);
    const taken =
      spellings
        .map((text) => pattern.exec(text))
        .find(Boolean)
        ?.slice(1) ?? [];
    // The last ones, since a wildcard for the method comes first.
    const values = taken.slice(-holes);
    return values.length < holes ? target : replaceParams(target, () => values.shift() ?? '');
  };
}

/** A glob is tried against the path, then against `METHOD path`. */
export function compileRouteGlob(glob: string): Alias['matches'] {
  const pattern = globToRegExp(glob);
  const fits = (method: string, path: string): boolean =>
    pattern.test(path) || pattern.test(`${method} ${path}`) || glob === path || glob === `${method} ${path}`;
  return (method, path) => {
    const decoded = canonicalPath(path);
    return fits(method, path) || (decoded !== path && fits(method, decoded));
  };
}

/** Reads `GET/a/b`, `./GET/a/b.json` or `../shared/x`. */
export function parseTarget(pathUnderData: string): Target {
  const inFolder = posix.join('data', pathUnderData.replaceAll('\\', '/'));
  if (/^\.\.(\/|$)/.test(inFolder)) throw new UserError(`"${pathUnderData}" leads out of the mocks folder.`);
  const [top, method, ...rest] = inFolder.split('/').filter(Boolean).map(decodeLeniently);
  const trailingSlash = inFolder.endsWith('/');
  if (top === 'data' && method && isMethodFolder(method)) {
    return { method: method.toUpperCase(), segments: rest, trailingSlash };
  }
  return { segments: [top, method, ...rest].filter((segment) => segment !== undefined), trailingSlash };
}

export function isMethodFolder(name: string): boolean {
  return ['ANY', 'WS'].includes(name.toUpperCase()) || METHODS.includes(name.toUpperCase());
}
