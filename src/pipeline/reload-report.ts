import { basename, dirname } from 'node:path';
import { directoriesOf, listOperations, ownerOf } from '../core/graphql/endpoint';
import { variantsOf } from '../core/routes/listing';
import { isIgnored } from '../core/routes/names';
import type { Variant } from '../core/routes/route-table';
import { displayPath } from '../files/errors';
import { realPathSoFar, wayTo } from '../files/real-path';
import { checkFolder, findProblems } from '../folder/check';
import { checkOperation } from '../folder/check-operation';
import { checkVariant } from '../folder/check-route';
import { checkTopFiles } from '../folder/check-top-files';
import type { Finding } from '../folder/finding';
import type { MockFolder } from '../folder/folder';
import { loadGraphql } from '../graphql/load';
import type { Server } from './context';
import { refreshTypesSoon } from './fresh-types';

const NAMED_CHANGES = 3;
const FINDINGS_SHOWN = 20;

/** Says what was saved, and at once what is wrong with it, rather than at its next request. */
export function reportChanges(engine: Server & { announceReload(files: string[]): void }, paths: string[]): void {
  const { folder, log } = engine;
  // Listing a new directory is what starts watching it.
  const directories = [...folder.root.descendants()];
  const indexed = new Set(directories.map(({ path }) => path));
  const logFile = engine.config.logFile && realPathSoFar(engine.config.logFile);
  const { links } = wayTo(folder.config.mockDir);
  const changed = new Set(
    // Writing the log must not be news for the log.
    paths
      .filter((path) => path !== logFile)
      .filter(
        (path) =>
          (indexed.has(dirname(path)) && !isIgnored(basename(path))) ||
          folder.code.hasRead(path) ||
          links.includes(path),
      ),
  );
  // A spec is no file of the folder, and may be among the paths too.
  if (paths.some((path) => path !== logFile && !basename(path).startsWith('.mihawk'))) refreshTypesSoon(engine);
  if (changed.size > 0) engine.announceReload([...changed].map(displayPath));
  const own = new Set([...changed].filter((path) => folder.ownWrites.take(path)));
  if (changed.size === 0 || !log.shows('error')) return;
  const others = [...changed].filter((path) => !own.has(path));
  if (own.size > 0) log.info(`wrote ${namesOf([...own])}`);
  if (others.length > 0) log.info(`changed ${namesOf(others)}`);
  const parents = new Set([...changed].map((path) => dirname(path)));
  const isChanged = ({ data, logic, meta }: Variant): boolean =>
    [data, logic, meta].some((file) => file && changed.has(file.path));
  const touched = directories
    .filter(({ path, label }) => parents.has(path) && /^(data|hosts)\//.test(label))
    .flatMap(({ table }) => table.routes.filter((route) => !route.secondary).flatMap(variantsOf))
    .filter(isChanged);
  const operations = [...listOperations(folder)].flatMap(({ route }) => variantsOf(route)).filter(isChanged);
  void report(engine, folder, findingsOfChange(folder, touched, operations), changed);
  loadSchemas(engine);
}

function namesOf(paths: string[]): string {
  const more = paths.length > NAMED_CHANGES ? ` and ${paths.length - NAMED_CHANGES} more` : '';
  return paths.slice(0, NAMED_CHANGES).map(displayPath).join(', ') + more;
}

function* findingsOfChange(folder: MockFolder, variants: Variant[], operations: Variant[]): Generator<Finding[]> {
  yield checkTopFiles(folder);
  for (const variant of variants) yield checkVariant(folder, variant);
  for (const variant of operations) yield checkOperation(folder, variant);
}

/** Says what is wrong with a schema now, and spares the next request the wait for it. */
function loadSchemas({ folder, log }: Server): void {
  for (const endpoint of folder.endpoints) {
    const hasSchema =
      endpoint.schema ??
      directoriesOf(folder, endpoint).some(({ listing }) =>
        listing.files.some(({ name }) => /^schema\.json$|\.(graphqls?|gql)$/i.test(name)),
      );
    if (hasSchema && !ownerOf(folder, endpoint)) loadGraphql().schemaOf(folder, endpoint, log);
  }
}

/** Looks for broken files behind the running server, which has read none so far. */
export function reportBrokenFiles(engine: Server): Promise<void> {
  refreshTypesSoon(engine);
  loadSchemas(engine);
  return report(engine, engine.folder, checkFolder(engine.folder));
}

async function report(
  { log }: Server,
  folder: MockFolder,
  steps: Iterable<Finding[]>,
  only?: Set<string>,
): Promise<void> {
  const findings = (await findProblems(folder, steps)).filter(
    ({ level, problem }) => level === 'error' || only?.has(problem.file) !== false,
  );
  for (const { level, problem } of findings.slice(0, FINDINGS_SHOWN)) {
    const isCovered = [folder.aliases, folder.middleware].some((part) => part.error === problem && part.isUsable);
    if (level === 'warning') log.warn(problem.message);
    else log.error(problem, isCovered ? '\nThe last good version keeps serving.' : '');
  }
  if (findings.length > FINDINGS_SHOWN) log.warn('There is more. `mihawk check` lists it all.');
}
