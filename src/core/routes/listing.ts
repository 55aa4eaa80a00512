import type { Directory } from './directory';
import type { Folder } from './folder';
import { hostOfFolder } from './names';
import type { Route, Variant } from './route-table';
import { displaySegment, fillSegment, hasParam } from './slots';
import { isMethodFolder } from './target';

export interface ListedRoute {
  method: string;
  host?: string;
  /** `/users/:id` */
  path: string;
  /** For a file that answers one GraphQL operation at that path. */
  operation?: string;
  hasParams: boolean;
  /** The path with a value in place of each param. */
  fill(value: string | ((name: string) => string)): string;
  route: Route;
  directory: Directory;
}

/** Each method folder, under `data/` and under `hosts/<host>/`. */
export function* servedFolders(folder: Folder): Generator<{ host?: string; methodFolder: Directory }> {
  const data = folder.root.child('data');
  for (const base of [...(data ? [data] : []), ...(folder.root.child('hosts')?.listing.children ?? [])]) {
    const host = base === data ? undefined : hostOfFolder(base.name);
    for (const methodFolder of base.listing.children)
      if (isMethodFolder(methodFolder.name)) yield { host, methodFolder };
  }
}

export function* listRoutes(folder: Folder, withSecondary = false): Generator<ListedRoute> {
  for (const { host, methodFolder } of servedFolders(folder)) {
    const method = methodFolder.name.toUpperCase();
    for (const directory of methodFolder.descendants()) {
      const prefix = pathOf(directory, methodFolder);
      for (const route of directory.table.routes) {
        if (route.secondary && !withSecondary) continue;
        const path = `${prefix}/${route.name === 'index' ? '' : displaySegment(route.name)}`;
        const fill: ListedRoute['fill'] = (value) => {
          const names = [
            ...directory.label.slice(methodFolder.label.length).split('/'),
            route.name === 'index' ? '' : route.name,
          ];
          return names.map((name) => fillSegment(name, typeof value === 'string' ? () => value : value)).join('/');
        };
        yield { method, host, path, route, directory, fill, hasParams: hasParam(`${directory.label}/${route.name}`) };
      }
    }
  }
}

export function variantsOf(route: Route): Variant[] {
  return route.plain ? [route.plain, ...route.variants] : route.variants;
}

function pathOf(directory: Directory, top: Directory): string {
  return directory === top ? '' : `${pathOf(directory.parent as Directory, top)}/${displaySegment(directory.name)}`;
}
