import { METHODS } from 'node:http';
import { parse as parseQuery } from 'node:querystring';
import { predicate } from '../control/predicates';
import { UserError } from '../core/errors';
import { show } from '../core/json';
import type { When } from '../core/rules/types';
import { splitUrl } from '../core/rules/url-path';

export type Query = Record<string, string | string[]>;

/** To these tools HEAD is a method apart, which must not use up a GET mock. */
export function exactMethod(given: string): Pick<When, 'method' | 'test'> {
  const method = given.toUpperCase();
  if (!METHODS.includes(method)) throw new UserError(`"method" must be a method such as "GET", but is ${show(given)}.`);
  return method === 'GET' ? { method, test: predicate('methodIn', [method]) } : { method };
}

export function splitTarget(target: string): { path: string; query: Query } {
  const { path, query } = splitUrl(target);
  return { path: path.startsWith('/') ? path : `/${path}`, query: { ...parseQuery(query) } as Query };
}
