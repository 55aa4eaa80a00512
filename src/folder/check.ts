import { listOperations } from '../core/graphql/endpoint';
import { servedFolders, variantsOf } from '../core/routes/listing';
import { sourceOf, type Variant } from '../core/routes/route-table';
import { elapsed, nextTurn } from '../node/clock';
import { checkOperation } from './check-operation';
import { checkNames, checkVariant } from './check-route';
import { checkTopFiles } from './check-top-files';
import type { Finding } from './finding';
import type { MockFolder } from './folder';

const SLICE_MS = 5;

/** Loads every file. Yields once a step, so that a caller can let requests in between. */
export function* checkFolder(folder: MockFolder): Generator<Finding[]> {
  yield checkTopFiles(folder);
  for (const { methodFolder } of servedFolders(folder)) {
    for (const directory of methodFolder.descendants()) {
      yield checkNames(directory);
      for (const route of directory.table.routes.filter(({ secondary }) => !secondary)) {
        const variants = variantsOf(route);
        for (const variant of variants)
          yield checkVariant(folder, variant).map((found) => ({ ...found, source: sourceOf(variants[0] as Variant) }));
      }
    }
  }
  for (const { route } of listOperations(folder)) {
    const variants = variantsOf(route);
    for (const variant of variants)
      yield checkOperation(folder, variant).map((found) => ({ ...found, source: sourceOf(variants[0] as Variant) }));
  }
}

/** The errors and warnings, each once, found in slices so that requests are served in between. */
export async function findProblems(
  folder: MockFolder,
  steps: Iterable<Finding[]> = checkFolder(folder),
): Promise<Finding[]> {
  const found = new Map<string, Finding>();
  let sliceStart = elapsed();
  for (const findings of steps) {
    for (const each of findings) if (each.level !== 'note') found.set(each.problem.message, each);
    if (elapsed() - sliceStart < SLICE_MS) continue;
    await nextTurn();
    if (folder.watcher.isClosed) return [];
    sliceStart = elapsed();
  }
  return [...found.values()];
}
