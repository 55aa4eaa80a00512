// The rows that a collection starts with: the spec's examples, or else generated ones.

import { isPlainObject, type JsonObject } from '../../core/json';
import type { Seed } from '../../core/scope/state';
import { nthOf } from '../../generate/field';
import { idAfter, isIdName, kindOfId, linkedName } from '../../generate/ids';
import { like } from '../../generate/likeness';
import type { Contract } from '../contract';
import { exampleIn, listIn, schemaOf, thingIn } from '../data/anatomy';
import { fit } from '../data/fit';
import { ROWS } from '../data/generated';
import { valueIn } from '../data/nested';
import { withParamAt } from '../data/path-ids';
import { flatten } from '../flatten';
import type { SpecCollection } from './find';
import { collectionsOf, usualMedia } from './find';

const unlinked = new WeakMap<SpecCollection, Map<number, JsonObject[]>>();
const linked = new WeakMap<SpecCollection, JsonObject[]>();
const offered = new WeakMap<Contract, Seed[]>();

/** Those of the collections that lie in no other thing. None is made before it is used. */
export function seedsOf(contract: Contract): Seed[] {
  if (!offered.has(contract)) offered.set(contract, topSeedsOf(contract));
  return offered.get(contract) as Seed[];
}

function topSeedsOf(contract: Contract): Seed[] {
  return collectionsOf(contract)
    .collections.filter(({ template }) => !template.includes('{'))
    .map((collection) => ({
      key: collection.template,
      options: { id: collection.idField },
      content: undefined,
      offer() {
        if (!linked.has(collection)) linked.set(collection, seedRows(contract, collection, 0));
        return linked.get(collection);
      },
    }));
}

/** Each `batch` has rows of its own, for the lists of different parents. */
export function seedRows(contract: Contract, collection: SpecCollection, batch: number): JsonObject[] {
  const rows = rowsOf(contract, collection, batch);
  if (listExample(contract, collection)) return rows;
  // Several rows belong to the first of another collection, as in real data.
  return rows.map((row, nth) =>
    [...collection.fields.keys()].reduce((sofar, name) => {
      const other =
        isIdName(name) && name !== collection.idField && collectionNamed(contract, kindOfId({ name, owner: '' }));
      const others = other && other !== collection && isPlainValue(row[name]) ? rowsOf(contract, other, 0) : [];
      if (!other || others.length === 0) return sofar;
      const target = nthOf(others, Math.floor(nth / 2));
      const id = String(target[other.idField as string]);
      const changed = withParamAt(contract, collection.schemas, sofar, [name], id) as JsonObject;
      const twin = linkedName(name);
      return isPlainObject(changed[twin]) ? { ...changed, [twin]: target } : changed;
    }, row),
  );
}

/** The collection of `user`s, which lies in no other thing. */
export function collectionNamed(contract: Contract, subject: string): SpecCollection | undefined {
  return collectionsOf(contract).collections.find(
    (each) => each.subject === subject && each.idField && !each.template.includes('{'),
  );
}

function isPlainValue(value: unknown): boolean {
  return value !== undefined && typeof value !== 'object';
}

function rowsOf(contract: Contract, collection: SpecCollection, batch: number): JsonObject[] {
  const batches = unlinked.get(collection) ?? new Map<number, JsonObject[]>();
  unlinked.set(collection, batches);
  if (!batches.has(batch)) batches.set(batch, withOwnIds(contract, collection, firstRows(contract, collection, batch)));
  return batches.get(batch) as JsonObject[];
}

function listExample({ document }: Contract, { operations: { list } }: SpecCollection): JsonObject[] | undefined {
  const media = usualMedia(list);
  if (!list || !media) return undefined;
  const schema = schemaOf(document, media);
  const { path = [] } = listIn(document, schema, list) ?? {};
  const examples = [
    ...media.examples.map((example) => exampleIn({ ...media, examples: [example] })),
    flatten(document, [schema]).keywords.example,
  ];
  return examples
    .map((example) => valueIn(example, path))
    .find((rows): rows is JsonObject[] => Array.isArray(rows) && rows.length > 0 && rows.every(isPlainObject));
}

function firstRows(contract: Contract, collection: SpecCollection, batch: number): JsonObject[] {
  const { operations, subject: owner, fields, idField = '' } = collection;
  const media = usualMedia(operations.read);
  const { path = [] } = media
    ? thingIn(contract.document, schemaOf(contract.document, media), owner, (name) => fields.has(name))
    : {};
  const alone = media && valueIn(exampleIn(media), path);
  const listed = listExample(contract, collection);
  if (listed) {
    const rows = listed.map((row) =>
      isPlainObject(alone) && alone[idField] === row[idField] ? { ...alone, ...row } : row,
    );
    return rows.map((row) => like(row, { name: '', owner, nth: batch * rows.length }) as JsonObject);
  }
  return Array.from({ length: ROWS }, (_, at) => {
    const nth = batch * ROWS + at;
    return isPlainObject(alone)
      ? (like(alone, { name: '', owner, nth }) as JsonObject)
      : sampleRow(contract, collection, nth);
  });
}

export function sampleRow(
  { sampler }: Contract,
  { schemas, listed, subject: owner }: SpecCollection,
  nth: number,
): JsonObject {
  const samples = [listed ?? [], schemas].map((each) =>
    each.length > 0 ? sampler.sample(each, { owner, nth }) : undefined,
  );
  return Object.assign({}, ...samples.filter(isPlainObject));
}

/** Each gets an id that no other has, and that a path can hold. */
function withOwnIds(contract: Contract, collection: SpecCollection, rows: JsonObject[]): JsonObject[] {
  const { idField } = collection;
  if (!idField) return rows;
  const taken = new Set<string>();
  return rows.flatMap((row, nth) => {
    const id = freeId(contract, collection, [row[idField], rows[0]?.[idField]], nth, (text) => taken.has(text));
    taken.add(String(id));
    return id === undefined ? [] : [{ ...row, [idField]: id }];
  });
}

const MOST_IDS_TRIED = 200;

/** `wanted` if it is free and allowed, and else one like `model`, from the `nth` on. Undefined if all are taken. */
export function freeId(
  contract: Contract,
  { fields, idField = '', idParameter, subject: owner }: SpecCollection,
  [wanted, model]: unknown[],
  nth: number,
  isTaken: (id: string) => boolean,
): unknown {
  const own = fields.get(idField) ?? [];
  const inPath = idParameter?.schema ? [idParameter.schema] : [];
  const isFree = (id: unknown): boolean =>
    isPlainValue(id) && id !== '' && !isTaken(String(id)) && contract.allows(own, id);
  function* proposals(): Generator<unknown> {
    yield wanted;
    for (let step = nth; step < nth + MOST_IDS_TRIED; step++) {
      const field = { name: idField, owner, nth: step };
      if (isPlainValue(model) && isIdName(idField)) yield idAfter(model as string, step);
      yield contract.sampler.sample(own, field);
      yield contract.sampler.sample([...own, ...inPath], field);
      if (isPlainValue(model)) yield idAfter(model as string, step);
    }
  }
  let fallback: unknown;
  let tried = 0;
  for (const id of proposals()) {
    if (!isFree(id)) continue;
    if (fit(contract, inPath, id) !== undefined) return id;
    // The spec may ask one thing of a row's id, and another of the path.
    fallback ??= id;
    if (++tried > 4) break;
  }
  return fallback;
}
