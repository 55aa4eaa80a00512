import { METHODS } from 'node:http';
import { parse as parseQuery } from 'node:querystring';
import { UserError } from '../files/errors';
import type { When } from '../rules/types';
import { splitUrl } from '../rules/url-path';
import { show } from '../rules/validate';

export type Query = Record<string, string | string[]>;

/** To these tools HEAD is a method apart, which must not use up a GET mock. */
export function exactMethod(given: string): Pick<When, 'method' | 'test'> {
  const method = given.toUpperCase();
  if (!METHODS.includes(method)) throw new UserError(`"method" must be a method such as "GET", but is ${show(given)}.`);
  return method === 'GET' ? { method, test: (req) => req.method === method } : { method };
}

export function splitTarget(target: string): { path: string; query: Query } {
  const { path, query } = splitUrl(target);
  return { path: path.startsWith('/') ? path : `/${path}`, query: { ...parseQuery(query) } as Query };
}
