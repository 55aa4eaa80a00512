import { UserError } from '../core/errors';
import { isMethodFolder } from '../core/routes/target';

/** Reads `GET /users/7`, as one argument or two. The method defaults to GET. */
export function parseRouteArgument(words: string[]): { method: string; url: string } {
  const text = words.join(' ').trim();
  const [, method = 'GET', url] = /^(?:([A-Za-z-]+)\s+)?((?:\/|https?:\/\/).*)$/s.exec(text) ?? [];
  if (url === undefined)
    throw new UserError(`"${text}" is not a route. Give a method and a path, as in "GET /users/7".`);
  if (!isMethodFolder(method)) throw new UserError(`"${method}" is not an HTTP method. Use GET, POST, PUT, … or ANY.`);
  return { method: method.toUpperCase(), url };
}
