// The files that answer an endpoint's operations.

import type { Directory } from '../routes/directory';
import type { Endpoint, Folder } from '../routes/folder';
import { perVersion } from '../routes/folder';
import { type ListedRoute, listRoutes, variantsOf } from '../routes/listing';
import { type Candidate, candidatesIn } from '../routes/lookup';
import { unescapeName } from '../routes/names';
import type { Route } from '../routes/route-table';
import { isPlaceholder, readableMeta } from '../routes/selection';
import { hasParam } from '../routes/slots';
import type { Target } from '../routes/target';
import { parseUrlPath } from '../rules/url-path';
import { isName } from './outline';

export function endpointAt({ endpoints }: Folder, path: string): Endpoint | undefined {
  return endpoints?.find(
    (endpoint) =>
      path.startsWith(endpoint.path) && (path.length === endpoint.path.length || path === `${endpoint.path}/`),
  );
}

export function operationTarget({ directory }: Endpoint, name: string): Target {
  return { segments: [...directory.split('/'), name], trailingSlash: false };
}

const directoriesByEndpoint = perVersion(() => new Map<Endpoint, Directory[]>());

/** Its folder and those below, which are only for keeping order. None if it has no folder. */
export function directoriesOf(folder: Folder, endpoint: Endpoint): Directory[] {
  const known = directoriesByEndpoint(folder);
  if (!known.has(endpoint)) known.set(endpoint, findDirectories(folder, endpoint));
  return known.get(endpoint) as Directory[];
}

function findDirectories(folder: Folder, endpoint: Endpoint): Directory[] {
  const others = new Set(folder.endpoints?.map(({ directory }) => directory));
  const below = (directory: Directory): Directory[] => [
    directory,
    ...directory.listing.children.filter(({ name, label }) => !others.has(label) && name[0] !== '_').flatMap(below),
  ];
  const own = folder.root.at(endpoint.directory);
  return own ? below(own) : [];
}

export function isInUse(folder: Folder, endpoint: Endpoint): boolean {
  return endpoint.isConfigured || directoriesOf(folder, endpoint).length > 0;
}

/** `ofUrl` are the routes that fit the endpoint's own URL. A file for just that URL comes first, as it sees every request. */
export function operationCandidates(
  folder: Folder,
  endpoint: Endpoint,
  name: string | undefined,
  ofUrl: Candidate[],
): Candidate[] {
  if (!isInUse(folder, endpoint)) return ofUrl;
  const own = ofUrl.filter(
    ({ looseness, route }) => looseness === 0 && !variantsOf(route).every((variant) => isPlaceholder(folder, variant)),
  );
  const found = (name === undefined ? [] : directoriesOf(folder, endpoint)).flatMap((directory) =>
    candidatesIn(directory, { segments: [name as string], trailingSlash: false }).filter(
      (each) => each.directory === directory && isOperation(each.route),
    ),
  );
  return [...own, ...found.sort((a, b) => a.looseness - b.looseness)];
}

/** `schema.graphql` is none, and `[name].ts` is for all. */
function isOperation(route: Route): boolean {
  return !route.secondary && (isName(unescapeName(route.name)) || hasParam(route.name));
}

/** The file that answers all that is posted to an endpoint, so that no operation's file is reached. */
export function ownerOf(folder: Folder, { path }: Endpoint): Candidate | undefined {
  return candidatesIn(folder.root, { method: 'POST', ...parseUrlPath(path) }).find(
    ({ looseness, route: { plain } }) =>
      looseness === 0 && plain && !readableMeta(folder, plain)?.fields.when && !isPlaceholder(folder, plain),
  );
}

export function* listOperations(folder: Folder): Generator<ListedRoute & { operation: string; endpoint: Endpoint }> {
  for (const endpoint of folder.endpoints ?? []) {
    const directories = directoriesOf(folder, endpoint);
    const { path } = endpoint;
    for (const directory of directories.length > 0 && !ownerOf(folder, endpoint) ? directories : [])
      for (const route of directory.table.routes.filter((each) => isOperation(each) && each.name !== 'schema'))
        yield {
          method: 'POST',
          path,
          operation: unescapeName(route.name),
          endpoint,
          hasParams: hasParam(route.name),
          fill: () => path,
          route,
          directory,
        };
  }
}

/** The routes, and then the operations. */
export function* listMocks(folder: Folder, withSecondary = false): Generator<ListedRoute> {
  yield* listRoutes(folder, withSecondary);
  yield* listOperations(folder);
}
