// The type that some JSON values have in common.

import { isPlainObject, type JsonObject } from '../core/json';
import type { Contract } from '../openapi/contract';
import { flatten } from '../openapi/flatten';
import { literalsOf, openChoices, type SchemaTypes } from './schema-types';
import { ANY_OBJECT, keyText, listText, type Member, objectText, unionText } from './syntax';

/**
 * What a spec says of the same place. It fills in what a file cannot tell (an enum, an empty list, a field that is
 * left out), so that the file's data is also a valid reply.
 */
export interface Guide {
  types: SchemaTypes;
  contract: Contract;
  schemas: unknown[];
}

const DEEPEST = 12;
/** With more keys than this, or with ids for keys, an object is a lookup table. */
const MOST_FIELDS = 300;
const ID = /^(\d+|[\da-f]{8}-[\da-f-]{27}|[\da-f]{24,})$/i;

export function typeOfValues(values: unknown[], guide?: Guide, depth = 0): string {
  const present = values.filter((value) => value !== null);
  const flat = guide?.schemas.length ? flatten(guide.contract.document, guide.schemas) : undefined;
  if (guide && flat) {
    const literals = literalsOf(flat);
    const tellsMore = present.length === 0 || literals || openChoices(guide.contract.document, flat).length > 0;
    const declared = tellsMore && typeFromSpec(values, guide);
    if (declared) return declared;
  }
  // A null or an empty list is waiting for something that the file does not show.
  if (present.length === 0 || depth > DEEPEST) return 'any';
  const lists = present.filter(Array.isArray);
  const objects = present.filter(isPlainObject);
  const inner = (found: unknown[], schemas: unknown[] = []): string =>
    typeOfValues(found, guide && { ...guide, schemas }, depth + 1);
  const others = [flat?.keywords.additionalProperties].filter(isPlainObject);
  const fields = (): Member[] => {
    const columns = columnsOf(objects);
    const own = [...columns].map(([name, found]) => ({
      key: keyText(name),
      type: inner(found, flat?.properties.get(name) ?? others),
      isOptional: found.length < objects.length,
    }));
    const absent = [...(flat?.properties ?? [])].filter(([name]) => !columns.has(name));
    return [
      ...own,
      ...absent.map(([name, schemas]) => ({
        key: keyText(name),
        type: inner([], schemas),
        isOptional: true,
      })),
    ];
  };
  const objectType = (): string => {
    if (isTable(objects)) return `{ [key: string]: ${inner(objects.flatMap(Object.values), others)} }`;
    const members = fields();
    return members.length > 0 ? objectText(members) : ANY_OBJECT;
  };
  const scalars = new Set(present.map((value) => typeof value).filter((type) => type !== 'object'));
  return unionText([
    ...[...scalars].sort(),
    ...(objects.length > 0 ? [objectType()] : []),
    ...(lists.length > 0 ? [listText(inner(lists.flat(), flat?.items))] : []),
    ...(present.length < values.length ? ['null'] : []),
  ]);
}

/** The spec's own type, if the values fit it. */
export function typeFromSpec(values: unknown[], { types, contract, schemas }: Guide): string | undefined {
  const fits = [...new Set(values)].every((value) => contract.allows(schemas, value));
  return fits ? types.textOf(contract.document, schemas, 'reply') : undefined;
}

/** The values of each key, in the order in which the keys first come. */
export function columnsOf(objects: JsonObject[]): Map<string, unknown[]> {
  const columns = new Map<string, unknown[]>();
  for (const object of objects)
    for (const key of Object.keys(object)) {
      if (!columns.has(key)) columns.set(key, []);
      columns.get(key)?.push(object[key]);
    }
  return columns;
}

function isTable(objects: JsonObject[]): boolean {
  const keys = [...new Set(objects.flatMap(Object.keys))];
  return keys.length > MOST_FIELDS || (keys.length > 0 && keys.every((key) => ID.test(key)));
}
