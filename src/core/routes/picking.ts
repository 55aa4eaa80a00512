// Choosing a route, and one of its variants, by name.

import { UserError } from '../errors';
import { listMocks } from '../graphql/endpoint';
import { didYouMean } from '../nearest';
import { parseUrlPath } from '../rules/url-path';
import type { Directory } from './directory';
import type { Folder } from './folder';
import { type ListedRoute, variantsOf } from './listing';
import { candidatesIn } from './lookup';
import type { Route, Variant } from './route-table';

/** Stays the same when the folder is listed again. */
export function routeKey({ directory, route }: { directory: Directory; route: Route }): string {
  return `${directory.label}/${route.name}`;
}

export function routeName({ method, host = '', path, operation }: ListedRoute): string {
  return `${method} ${host}${path}${operation ? ` ${operation}` : ''}`;
}

/** Takes a route as it is listed (`GET /users/:id`), any URL that reaches it, or an operation's name. */
export function findRoute(folder: Folder, text: string): ListedRoute & { name: string } {
  const [, given = 'GET', host, path = ''] = /^(?:([A-Za-z-]+)\s+)?(?:https?:\/\/)?([^/]+)?(\/[^?]*)?/.exec(
    text.trim(),
  ) as string[];
  const method = given.toUpperCase();
  folder.recheck();
  const routes = [...listMocks(folder, true)];
  const reached = (): ListedRoute | undefined => {
    const [candidate] = path ? candidatesIn(folder.root, { method, ...parseUrlPath(path) }, host) : [];
    return routes.find(({ route }) => route === candidate?.route);
  };
  const found =
    routes.find((listed) => listed.operation === text || routeName(listed) === `${method} ${host ?? ''}${path}`) ??
    reached();
  if (found) return { ...found, name: routeName(found) };
  throw new UserError(`The folder has no route "${text}".${didYouMean(text, routes.map(routeName))}`, 404);
}

export function variantNamed(route: Route, name: string): Variant {
  const variants = variantsOf(route);
  const suffix = suffixNamed(
    variants.map((variant) => variant.suffix),
    name,
  );
  return variants.find((variant) => variant.suffix === suffix) as Variant;
}

/** The mark may be left out, and '' means the plain files. */
export function suffixNamed(suffixes: string[], name: string): string {
  const suffix = [name, `@${name}`, `~${name}`].find((tried) => suffixes.includes(tried));
  if (suffix !== undefined) return suffix;
  const known = suffixes.filter(Boolean);
  throw new UserError(
    `This route has no variant "${name}". ${known.length > 0 ? `It has: ${known.join(', ')}.` : 'It has none.'}`,
  );
}
