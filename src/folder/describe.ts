import { posix } from 'node:path';
import type { MockFolder } from './folder';
import { listRoutes, variantsOf } from './listing';
import { sourceOf, type Variant } from './route-table';

/** One line of `mihawk routes --json`. */
export interface RouteInfo {
  kind: 'file' | 'alias';
  method: string;
  host?: string;
  path: string;
  /** As in `x-mihawk-source`. */
  source: string;
  logic?: string;
  meta?: string;
}

export function describeRoutes(folder: MockFolder): RouteInfo[] {
  const files = [...listRoutes(folder)].map(({ method, host, path, route }): RouteInfo => {
    const source = sourceOf(variantsOf(route)[0] as Variant);
    return {
      kind: 'file',
      method,
      host,
      path,
      source,
      logic: route.plain?.logic?.label,
      meta: route.plain?.meta?.label,
    };
  });
  const keyOf = ({ host = '', path, method }: RouteInfo): string => `${host}\0${path}\0${method}`;
  files.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  const aliases = (folder.aliases.isUsable ? folder.aliases.value : [])
    .filter(({ target }) => target)
    .map(({ glob, target }): RouteInfo => {
      const [, method = 'ANY', path = glob] = /^([^\s/]+) (.*)$/.exec(glob) ?? [];
      return { kind: 'alias', method: method === '*' ? 'ANY' : method, path, source: posix.join('data', target) };
    });
  return [...files, ...aliases];
}
