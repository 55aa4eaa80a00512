import { UserError } from '../../core/errors';
import { isIgnored, parseFileName } from '../../core/routes/names';
import { fold, routeNameOf } from '../../core/routes/placement';
import type { MockFile } from '../../core/routes/route-table';
import type { MockFolder } from '../folder';
import { ownerOfFile } from './source-files';

/** Throws unless the label names a file of a route, or a new data file, meta file or variant for one. */
export function requireRouteFile(folder: MockFolder, label: string): void {
  if (ownerOfFile(folder, label)) return;
  const name = label.slice(label.lastIndexOf('/') + 1);
  const { role, stem } = parseFileName(name);
  const others = folder.root.at(label.slice(0, -name.length - 1))?.listing.files ?? [];
  const isSibling = (other: MockFile): boolean =>
    routeNameOf(other.stem) === routeNameOf(stem) &&
    (role !== 'content' || other.role === role) &&
    ownerOfFile(folder, other.label) !== undefined;
  if (isIgnored(name) || !others.some(isSibling))
    throw new UserError(
      `"${label}" is neither a file of a route, nor a new variant or meta file beside one. Name it from the mocks folder, as in data/GET/users@empty.json. A variant's name has letters, digits, - and _.`,
      404,
    );
  for (const other of others) {
    if (fold(other.stem) !== fold(stem)) continue;
    if (other.stem !== stem)
      throw new UserError(`${other.label} differs only by case, which breaks on Windows and macOS.`, 409);
    if (other.role === role) throw new UserError(`${other.label} exists already, so nothing was saved.`, 409);
  }
}
