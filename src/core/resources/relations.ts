// How resources belong together: as a meta says, or by json-server's convention that `postId` points into `posts`.

import { addTo } from '../groups';
import { isPlainObject, ownValue } from '../json';
import type { Collection } from './collection';
import { textOf, valueAt } from './fields';

const IRREGULAR: Record<string, string> = { people: 'person', children: 'child' };

/** All that a plural might come from. */
function singularsOf(name: string): string[] {
  const forms = [
    ownValue(IRREGULAR, name) as string,
    name.replace(/ies$/, 'y'),
    name.replace(/(s|x|ch|sh)es$/, '$1'),
    name.replace(/s$/, ''),
  ];
  const singulars = [...forms.filter((form) => form && form !== name), name];
  return [...new Set(singulars.map((form) => form.replace(/-(\w)/g, (_all, letter) => letter.toUpperCase())))];
}

function keyAmong(child: Collection, names: string[]): string | undefined {
  return names.flatMap((name) => [`${name}Id`, `${name}_id`]).find((key) => child.hasField(key));
}

/** The field of `child` that holds the id of one of `parent`. A list with no items yet follows the convention. */
export function foreignKey(child: Collection, parent: Collection): string | undefined {
  const named = Object.entries(child.options.relations ?? {}).find(([, { resource }]) => resource === parent.key);
  if (named) return named[1].key ?? keyAmong(child, [named[0]]) ?? `${named[0]}Id`;
  const singulars = singularsOf(parent.name);
  return keyAmong(child, singulars) ?? (child.seeded.length === 0 && child.items ? `${singulars[0]}Id` : undefined);
}

/** The resources beside this one. */
function siblingsOf({ key, name }: Collection, all: Collection[]): Collection[] {
  return all.filter((other) => other.key === key.slice(0, -name.length) + other.name && other.items);
}

export function childrenNamed(
  parent: Collection,
  name: string,
  all: Collection[],
): { child: Collection; key: string } | undefined {
  const child = siblingsOf(parent, all).find((other) => other.name === name);
  const key = child && foreignKey(child, parent);
  return child && key ? { child, key } : undefined;
}

function parentNamed(
  child: Collection,
  name: string,
  all: Collection[],
): { parent: Collection; key: string } | undefined {
  const named = ownValue(child.options.relations, name) as { resource: string; key?: string } | undefined;
  const parent = named
    ? all.find(({ key }) => key === named.resource)
    : siblingsOf(child, all).find((other) => singularsOf(other.name).includes(name));
  return parent && { parent, key: named?.key ?? keyAmong(child, [name]) ?? `${name}Id` };
}

/** Gives the function that adds a relation to an item. As in json-server 1, `_embed` takes a parent too. */
export function joining(
  own: Collection,
  name: string,
  all: Collection[],
  mayBeChildren: boolean,
): ((item: unknown) => unknown) | undefined {
  const below = mayBeChildren ? childrenNamed(own, name, all) : undefined;
  const above = below ? undefined : parentNamed(own, name, all);
  const other = below?.child ?? above?.parent;
  if (!other) return undefined;
  const byKey = new Map<string, unknown[]>();
  for (const item of other.items ?? [])
    for (const key of textsIn(valueAt(item, below?.key ?? other.idField))) addTo(byKey, key, item);
  return (item) => {
    const link = valueAt(item, above?.key ?? own.idField);
    const found = textsIn(link).flatMap((key) => byKey.get(key) ?? []);
    return isPlainObject(item) ? { ...item, [name]: below || Array.isArray(link) ? found : found[0] } : item;
  };
}

/** A key may hold several ids. */
export function textsIn(key: unknown): string[] {
  return [key ?? []].flat().map((id) => textOf(id).normalize());
}
