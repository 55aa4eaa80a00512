// What a scope's state starts from: state.json, and the files of resources.

import { isPlainObject } from '../core/json';
import type { Folder } from '../core/routes/folder';
import { perVersion } from '../core/routes/folder';
import { listRoutes, variantsOf } from '../core/routes/listing';
import type { MockFile } from '../core/routes/route-table';
import { completeVariant, readableMeta, resourceIn } from '../core/routes/selection';
import type { Seed } from '../core/scope/state';
import { resourceKey } from '../core/sources/resources';
import { FileError } from '../files/errors';
import type { DataFile } from './data-file';
import { seedContentOf } from './seed-content';

export const NO_RESOURCE_DATA = 'a resource needs a data file of the same name, such as one that holds [].';

interface SeedFolder extends Folder {
  readonly config: { cache: boolean };
  readonly hooks: { info?(message: string): void };
  data(file: MockFile): DataFile;
  topFile(stem: string, roles: MockFile['role'][]): MockFile | undefined;
}

const resourcesOf = perVersion((folder) =>
  [...listRoutes(folder)].filter(({ route }) =>
    variantsOf(route).some((variant) => readableMeta(folder, variant)?.fields.resource),
  ),
);
const remembered = perVersion(() => new Map<string | undefined, Seed[]>());

export function seedsFor(folder: SeedFolder, scenario: string | undefined): Seed[] {
  const seeds = remembered(folder).get(scenario) ?? readSeeds(folder, scenario);
  if (folder.config.cache) remembered(folder).set(scenario, seeds);
  return seeds;
}

function readSeeds(folder: SeedFolder, scenario: string | undefined): Seed[] {
  const file = (scenario && folder.topFile(`state@${scenario}`, ['json'])) || folder.topFile('state', ['json']);
  const seeds = [file ? seedOf(folder, file) : { content: undefined }];
  for (const { route, host, path, hasParams } of resourcesOf(folder)) {
    const variant = route.variants.find(({ suffix }) => suffix === `@${scenario}`) ?? route.plain;
    try {
      const mock = variant && !hasParams ? completeVariant(folder, route, variant) : undefined;
      const isResource = mock?.resource || (route.plain && readableMeta(folder, route.plain)?.fields.resource);
      // A failing variant's data is an error body, and no seed.
      const data = isResource ? (mock?.resource ? mock.data : route.plain?.data) : undefined;
      const options = mock?.resource ?? resourceIn(route.plain && readableMeta(folder, route.plain));
      if (mock && data) seeds.push({ ...seedOf(folder, data, resourceKey(host, path)), options });
    } catch {
      // A broken file is reported by its own route, and must not take the rest of the state with it.
    }
  }
  return seeds;
}

/** With a `key` it is a resource, and else the starting state. */
export function seedOf(folder: SeedFolder, file: MockFile, key?: string): Seed {
  const content = file.role === 'json' ? seedContentOf(folder.data(file)) : undefined;
  if (!content || !(isPlainObject(content.value) || (key !== undefined && content.isList))) {
    const complaint =
      key === undefined
        ? 'the starting state must be an object, such as {"cart": []}.'
        : 'a resource must be an array of objects, or one object.';
    throw new FileError(file.path, complaint);
  }
  return {
    key,
    label: file.label,
    content,
    onReseed: () => folder.hooks.info?.(`reseeded ${key ? `state['${key}']` : 'the state'} from ${file.label}`),
  };
}
