// What a scope's state starts from: state.json, and the files of resources.

import { FileError } from '../files/errors';
import { isPlainObject } from '../files/json';
import type { Seed } from '../scope/state';
import type { MockFolder } from './folder';
import { type ListedRoute, listRoutes, variantsOf } from './listing';
import type { MockFile } from './route-table';
import { seedContentOf } from './seed-content';
import { completeVariant, readableMeta } from './selection';

export const NO_RESOURCE_DATA = 'a resource needs a data file of the same name, such as one that holds [].';

export function findResources(folder: MockFolder): ListedRoute[] {
  return [...listRoutes(folder)].filter(({ route }) =>
    variantsOf(route).some((variant) => readableMeta(folder, variant)?.fields.resource),
  );
}

const remembered = new WeakMap<ListedRoute[], Map<string | undefined, Seed[]>>();

/** The same array for as long as no file changes. */
export function seedsFor(folder: MockFolder, scenario: string | undefined): Seed[] {
  const resources = folder.resources.value;
  const byScenario = remembered.get(resources) ?? new Map<string | undefined, Seed[]>();
  const seeds = byScenario.get(scenario) ?? readSeeds(folder, scenario);
  if (folder.config.cache) remembered.set(resources, byScenario.set(scenario, seeds));
  return seeds;
}

function readSeeds(folder: MockFolder, scenario: string | undefined): Seed[] {
  const file = (scenario && folder.topFile(`state@${scenario}`, ['json'])) || folder.topFile('state', ['json']);
  const seeds = [file ? stateSeed(folder, file) : { label: 'state.json', content: undefined }];
  for (const { route, host, path, hasParams } of folder.resources.value) {
    const variant = route.variants.find(({ suffix }) => suffix === `@${scenario}`) ?? route.plain;
    try {
      const mock = variant && !hasParams ? completeVariant(folder, route, variant) : undefined;
      const isResource = mock?.idField || (route.plain && readableMeta(folder, route.plain)?.fields.resource);
      // A failing variant's data is an error body, and no seed.
      const data = isResource ? (mock?.idField ? mock.data : route.plain?.data) : undefined;
      if (mock && data) seeds.push(resourceSeed(folder, data, resourceKey(host, path)));
    } catch {
      // A broken file is reported by its own route, and must not take the rest of the state with it.
    }
  }
  return seeds;
}

export function stateSeed(folder: MockFolder, file: MockFile): Seed {
  return seedOf(folder, file, false, 'the starting state must be an object, such as {"cart": []}.');
}

export function resourceSeed(folder: MockFolder, file: MockFile, key: string): Seed {
  return { ...seedOf(folder, file, true, 'a resource must be an array of objects, or one object.'), key };
}

/** `/v1/users`, and for another host `//api.test/v1/users`. */
export function resourceKey(host: string | undefined, path: string): string {
  return (host ? `//${host}` : '') + (path.replace(/(?<=.)\/$/, '') || '/');
}

function seedOf(folder: MockFolder, file: MockFile, mayBeList: boolean, complaint: string): Seed {
  if (file.role !== 'json') throw new FileError(file.path, complaint);
  const content = seedContentOf(folder.data(file));
  if (!isPlainObject(content.value) && !(mayBeList && content.isList)) throw new FileError(file.path, complaint);
  return { label: file.label, content };
}
