// What only a folder that is written to needs of its index.

import { Directory, type Entry, type Shelf } from './directory';
import { groupOf, unescapeName } from './names';
import type { RouteTable } from './route-table';

/** Takes in one name that we have written ourselves, with no need to list all again. */
export function takeInto(directory: Directory, entry: Entry): void {
  const { files, children } = directory.near(entry.name);
  if ([...files, ...children].some(({ name }) => name === entry.name)) return;
  const listing = directory.unsorted;
  const { table } = listing;
  directory.add(listing, entry);
  // A file with no other of its name changes no other route.
  if (!table || entry.isFolder || files.length > 0 || /[[~@]/.test(entry.name)) return;
  const { routes } = directory.tableOf(listing.files.slice(-1));
  if (routes.some(({ name }) => table.slots.literal(unescapeName(name)).length > 0)) return;
  for (const route of routes) {
    table.routes.splice(table.routes.findLastIndex(({ name }) => name < route.name) + 1, 0, route);
    table.slots.add(route.name, route);
  }
  listing.table = table;
}

/** The opposite, for a file that we have removed. */
export function dropFrom(directory: Directory, name: string): void {
  for (const { files } of [directory.inGroup(groupOf(name)), directory.unsorted]) {
    const at = files.findLastIndex((file) => file.name === name);
    if (at >= 0) files.splice(at, 1);
  }
  directory.unsorted.table = undefined;
}

export function tableNear(directory: Directory, name: string, checksum: string): RouteTable {
  return directory.tableOf(directory.near(name, checksum).files);
}

/** The same with every folder that it has ever held, and the files that have gone. For lookups alone. */
export function formerOf(root: Directory): Directory {
  const list: Shelf['list'] = ({ history: { files, folders }, label }) => {
    const present = (label ? root.at(label) : root)?.unsorted.files ?? [];
    const names = new Set(present.length < files.size ? present.map(({ name }) => name) : undefined);
    const gone = present.length < files.size ? [...files].filter((name) => !names.has(name)) : [];
    const entries = [...gone, ...folders.keys()];
    return { entries: entries.map((name, index) => ({ name, path: name, isFolder: index >= gone.length })) };
  };
  return new Directory(root.path, { types: root.shelf.types, list, isUntouched: () => false }, root.history);
}
