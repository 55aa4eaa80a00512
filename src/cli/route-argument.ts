import { UserError } from '../core/errors';
import { endpointAt } from '../core/graphql/endpoint';
import type { Endpoint, Folder } from '../core/routes/folder';
import { isMethodFolder } from '../core/routes/target';

export interface NamedOperation {
  endpoint: Endpoint;
  name: string;
}

/** A route, or a GraphQL operation and the route of its endpoint. */
export function parseMockArgument(
  words: string[],
  folder: Folder,
): { method: string; url: string; operation?: NamedOperation } {
  const operation = parseOperationArgument(words, folder);
  return operation ? { method: 'POST', url: operation.endpoint.path, operation } : parseRouteArgument(words);
}

/** Reads `GetUser`, `query GetUser`, or as `routes` lists it, `POST /graphql GetUser`. Undefined for any other. */
function parseOperationArgument(words: string[], folder: Folder): NamedOperation | undefined {
  const [, path, name] =
    /^(?:(?:query|mutation|subscription) +|(?:POST +)?(\/\S*) +)?([_A-Za-z]\w*)$/.exec(words.join(' ').trim()) ?? [];
  const endpoint = path === undefined ? folder.endpoints?.[0] : endpointAt(folder, path);
  // `mihawk new users` is more likely a path without its slash.
  const isMeant = name && !isMethodFolder(name) && (words.join(' ') !== name || /[A-Z]/.test(name));
  return isMeant && endpoint ? { endpoint, name } : undefined;
}

/** Reads `GET /users/7`, as one argument or two. The method defaults to GET. */
function parseRouteArgument(words: string[]): { method: string; url: string } {
  const text = words.join(' ').trim();
  const [, method = 'GET', url] = /^(?:([A-Za-z-]+)\s+)?((?:\/|https?:\/\/).*)$/s.exec(text) ?? [];
  if (url === undefined)
    throw new UserError(`"${text}" is not a route. Give a method and a path, as in "GET /users/7".`);
  if (!isMethodFolder(method)) throw new UserError(`"${method}" is not an HTTP method. Use GET, POST, PUT, … or ANY.`);
  return { method: method.toUpperCase(), url };
}
