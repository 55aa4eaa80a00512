import { METHODS } from 'node:http';
import { posix } from 'node:path';
import { FileError, messageOf, UserError } from '../files/errors';
import { isPlainObject } from '../files/json';
import { positionOfKey } from '../files/json-file';
import { compileRouteGlob } from '../rules/route-glob';
import { decodeLeniently, type UrlPath } from '../rules/url-path';
import { show } from '../rules/validate';
import { paramNames, replaceParams } from './slots';

export interface Alias {
  glob: string;
  /** A path under `data/`, or '' to keep the default mapping. */
  target: string;
  /** The target, with what the glob took in place of each `[name]`. Undefined if the glob does not match. */
  targetFor(method: string, path: string): string | undefined;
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
      return { glob, target, targetFor: filling(glob, target) };
    } catch (error) {
      throw new FileError(file, `"${glob}": ${messageOf(error).replace(/(?<!\.)$/, '.')}`, positionOfKey(file, [glob]));
    }
  });
}

/** `[method]/…` or, for short, `*\/…` keeps the request's method. */
export const KEEPS_METHOD = /^(?:\.?\/)?(?:\[method\]|\*)(?=\/)/;

function filling(glob: string, target: string): Alias['targetFor'] {
  const rest = target.replace(KEEPS_METHOD, '');
  const names = paramNames(rest);
  // In a folder of the original mihawk, `/*list` means whatever ends in "list".
  const match = compileRouteGlob(glob, { capture: names.length > 0, isRest: (name) => names.includes(name) });
  return (method, path) => {
    const found = match(method, path);
    if (!found) return undefined;
    // The last ones, since a wildcard for the method comes first.
    const taken = found.captures.slice(-names.length);
    let hole = 0;
    const fill = (name: string): string => {
      const byPlace = taken[hole++] ?? '';
      return Object.hasOwn(found.params, name) ? (found.params[name] as string).replaceAll('%', '%25') : byPlace;
    };
    return (rest === target ? '' : method) + (taken.length < names.length ? rest : replaceParams(rest, fill));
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
