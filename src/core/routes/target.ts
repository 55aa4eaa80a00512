import { UserError } from '../errors';
import { HTTP_METHODS } from '../rules/methods';
import type { UrlPath } from '../rules/url-path';
import { decodeLeniently } from '../rules/url-path';

/** Where in the mocks folder a request is looked up. Without a method, the segments start at the folder itself. */
export interface Target extends UrlPath {
  method?: string;
}

/** Reads `GET/a/b`, `./GET/a/b.json` or `../shared/x`. */
export function parseTarget(pathUnderData: string): Target {
  const names = ['data'];
  for (const name of pathUnderData.split(/[/\\]/)) {
    if (name === '..' && !names.pop()) throw new UserError(`"${pathUnderData}" leads out of the mocks folder.`);
    if (!/^\.{0,2}$/.test(name)) names.push(name);
  }
  const [top, method, ...rest] = names.map(decodeLeniently);
  const trailingSlash = /[/\\]$/.test(pathUnderData);
  if (top === 'data' && method && isMethodFolder(method)) {
    return { method: method.toUpperCase(), segments: rest, trailingSlash };
  }
  return { segments: [top, method, ...rest].filter((segment) => segment !== undefined), trailingSlash };
}

export function isMethodFolder(name: string): boolean {
  return ['ANY', 'WS'].includes(name.toUpperCase()) || HTTP_METHODS.includes(name.toUpperCase());
}
