// Which of a spec's paths are collections, and what each operation does to one.

import { addTo } from '../../core/groups';
import { isJsonType } from '../../core/rules/media-types';
import type { Contract, Match } from '../contract';
import { TEMPLATE_PARAM } from '../contract';
import { idFieldFor, listIn, plainTemplate, schemaOf, subjectOf, thingIn } from '../data/anatomy';
import { linkTo } from '../data/path-ids';
import { fieldsOf, shapeOf, shapesOf, typeOf } from '../flatten';
import type { Media, Operation } from '../operations';
import { type Parameter, type SpecResponse, usualResponse } from '../operations';
import { concreteType, inOrder } from '../reply';

export type Action = 'list' | 'create' | 'read' | 'replace' | 'update' | 'delete';

export interface SpecCollection {
  /** Of its list, with the first base path: `/v1/users/{id}/posts`. */
  template: string;
  /** `post` */
  subject: string;
  operations: Partial<Record<Action, Operation>>;
  /** Of a row, as it is read alone and as it is listed. */
  schemas: unknown[];
  listed: unknown[] | undefined;
  fields: Map<string, unknown[]>;
  /** Undefined where its rows cannot be told apart. */
  idField: string | undefined;
  /** What a path allows as an id. */
  idParameter: Parameter | undefined;
  parent?: SpecCollection;
  /** For `/users/{id}/posts`, where `/posts` holds the rows and each names its user. */
  partOf?: { collection: SpecCollection; link: string[] };
}

export interface Use {
  collection: SpecCollection;
  action: Action;
}

interface Found {
  collections: SpecCollection[];
  uses: Map<Operation, Use>;
}

const ITEM = /^(.*\/[^/{}]+)\/\{([^{}]+)\}$/;
const ON_LIST: Record<string, Action> = { GET: 'list', POST: 'create', PUT: 'replace' };
const ON_ITEM: Record<string, Action> = {
  GET: 'read',
  PUT: 'replace',
  PATCH: 'update',
  POST: 'update',
  DELETE: 'delete',
};
const found = new WeakMap<Contract, Found>();

const patternOf = (template: string): string => template.replace(TEMPLATE_PARAM, '{}');

export function collectionsOf(contract: Contract): Found {
  if (!found.has(contract)) found.set(contract, findCollections(contract));
  return found.get(contract) as Found;
}

export function useOf({ contract, operation }: Pick<Match, 'contract' | 'operation'>): Use | undefined {
  return collectionsOf(contract).uses.get(operation);
}

/** The JSON that an operation answers with when all is well. */
export function usualMedia(operation: Operation | undefined): Media | undefined {
  return operation && inOrder(successOf(operation).content).find((media) => isJsonType(concreteType(media)));
}

export function isOnItem({ template }: Operation): boolean {
  return ITEM.test(plainTemplate(template));
}

function findCollections(contract: Contract): Found {
  const groups = new Map<string, Operation[]>();
  for (const operation of contract.operations) {
    const path = operation.bases[0] + plainTemplate(operation.template);
    if (operation.marks.length === 0) addTo(groups, patternOf(ITEM.exec(path)?.[1] ?? path), operation);
  }
  const byPattern = new Map<string, SpecCollection>();
  const uses = new Map<Operation, Use>();
  for (const [pattern, operations] of groups) {
    const actions = new Map(operations.flatMap((operation) => actionOf(contract, operation)));
    const collection = pattern.endsWith('}') ? undefined : collectionOf(contract, actions);
    if (!collection) continue;
    byPattern.set(pattern, collection);
    for (const [operation, action] of actions) {
      // A PUT to the list names its row in the body.
      const needsId = action !== 'list' && action !== 'create';
      const isWhole = action === 'replace' && !isOnItem(operation) && !namesRow(contract, operation, collection);
      if ((collection.idField || !needsId) && !isWhole) uses.set(operation, { collection, action });
    }
  }
  for (const operation of contract.operations.filter((each) => !uses.has(each))) {
    const collection = byPattern.get(
      patternOf(operation.bases[0] + plainTemplate(operation.template)).replace(/\/[^/{}]+$/, ''),
    );
    const action = collection && furtherAction(contract, operation, collection);
    if (action) uses.set(operation, { collection, action });
  }
  const collections = [...byPattern.values()];
  for (const [pattern, collection] of byPattern) {
    const parent = byPattern.get(pattern.replace(/\/\{\}[^{]*$/, ''));
    if (parent === collection || !parent?.idParameter) continue;
    collection.parent = parent;
    const whole = collections.find(
      (other) => other.idField && !other.template.includes('{') && isSameKind(contract, other, collection),
    );
    const link =
      whole &&
      whole !== parent &&
      linkTo(contract, whole.schemas, { param: parent.idParameter.name, subject: parent.subject });
    if (whole && link) collection.partOf = { collection: whole, link };
  }
  return { collections, uses };
}

/** `GET /pets/findByStatus` and `POST /pets/batch` work on the rows of `/pets`. */
function furtherAction(
  { document }: Contract,
  operation: Operation,
  { schemas, listed = [], fields }: SpecCollection,
): Action | undefined {
  const isRows = (items: unknown[] = []): boolean =>
    [...schemas, ...listed].some((each) => document.resolve(each) === document.resolve(items[0]));
  if (operation.method === 'POST')
    return /creat|batch|bulk|add/i.test(operation.template) &&
      operation.body?.content.some(({ schema }) => isRows(shapeOf(document, [schema], 'array')?.items))
      ? 'create'
      : undefined;
  const media = operation.method === 'GET' ? usualMedia(operation) : undefined;
  const filters = operation.parameters.some(
    ({ name, in: place }) => place === 'query' && (fields.has(name) || /^(q|query)$/.test(name)),
  );
  const isSearch = /find|search|filter|\/by/i.test(operation.template.split('/').at(-1)?.replace(/^/, '/') ?? '');
  return media && filters && isSearch && isRows(listIn(document, media.schema, operation)?.items) ? 'list' : undefined;
}

/** Some specs declare only what can go wrong. */
export function successOf(operation: Operation): SpecResponse {
  const usual = usualResponse(operation);
  return /^[45]/.test(usual.code) && operation.method !== 'GET' ? { code: '200', content: [], headers: [] } : usual;
}

function actionOf({ document }: Contract, operation: Operation): [Operation, Action][] {
  const action = (isOnItem(operation) ? ON_ITEM : ON_LIST)[operation.method];
  const { content, code } = successOf(operation);
  const media = usualMedia(operation);
  // A download, a redirect or a job that has only been accepted says nothing of a row.
  if (!action || !/^(2|default)/.test(code) || (content.length > 0 && !media)) return [];
  const schema = media && schemaOf(document, media);
  const items = schema && listIn(document, schema, operation)?.items;
  if (action === 'list') return items && shapeOf(document, items, 'object') ? [[operation, action]] : [];
  if (action === 'read') return schema && !items && shapeOf(document, [schema], 'object') ? [[operation, action]] : [];
  const bodies = operation.body?.content ?? [];
  const hasFields = (schemas: unknown[]): boolean =>
    shapesOf(document, schemas).some((flat) =>
      typeOf(flat) === 'array' ? shapeOf(document, flat.items, 'object') : (typeOf(flat) ?? 'object') === 'object',
    );
  const isReadable =
    action === 'delete' ||
    bodies.length === 0 ||
    bodies.some(({ type, schema }) => (isJsonType(type) || /form-|\*\/\*/.test(type)) && hasFields([schema]));
  // A POST that takes one thing and gives a list is a search.
  const isSearch = action === 'create' && items && !bodies.some((each) => shapeOf(document, [each.schema], 'array'));
  return isReadable && !isSearch ? [[operation, action]] : [];
}

function collectionOf(contract: Contract, actions: Map<Operation, Action>): SpecCollection | undefined {
  const { document } = contract;
  const operations: SpecCollection['operations'] = {};
  for (const [operation, action] of actions) operations[action] ??= operation;
  const { list, create, read, replace, update } = operations;
  const onItem = [...actions.keys()].find(isOnItem);
  const makes = list ?? create ?? (read && replace);
  const first = onItem ?? (create && list);
  if (!makes || !first) return undefined;
  const subject = subjectOf(first);
  const schemaIn = (operation: Operation | undefined): unknown => {
    const media = usualMedia(operation);
    return media && schemaOf(document, media);
  };
  const listed = list && listIn(document, schemaIn(list), list)?.items;
  const isListed = (name: string): boolean => fieldsOf(document, listed ?? []).has(name);
  const thingOf = (operation: Operation | undefined): unknown[] | undefined =>
    schemaIn(operation) ? thingIn(document, schemaIn(operation), subject, isListed).schemas : undefined;
  const schemas = [thingOf(read), listed, ...[create, replace, update].map(thingOf)].find(
    (each) => each && shapeOf(document, each, 'object'),
  );
  if (!schemas) return undefined;
  const path = first.bases[0] + plainTemplate(first.template);
  const [, template = path, param] = ITEM.exec(path) ?? [];
  const idField = [schemas, listed ?? []]
    .map((each) => idFieldFor(document, each, param ?? 'id', subject))
    .find(Boolean);
  if (!idField && !(list && create)) return undefined;
  const fields = new Map([...fieldsOf(document, listed ?? []), ...fieldsOf(document, schemas)]);
  const idParameter =
    idField && param
      ? (first.parameters.find(({ name, in: place }) => place === 'path' && name === param) ??
        ({ name: param } as Parameter))
      : undefined;
  return { template, subject, operations, schemas, listed, fields, idField, idParameter };
}

function namesRow({ document }: Contract, { body }: Operation, { idField = '' }: SpecCollection): boolean {
  return body?.content.some(({ schema }) => fieldsOf(document, [schema]).has(idField)) ?? false;
}

function isSameKind({ document }: Contract, a: SpecCollection, b: SpecCollection): boolean {
  const kindsOf = ({ schemas, listed = [] }: SpecCollection): unknown[] =>
    [...schemas, ...listed].map((each) => document.resolve(each));
  return (
    a.subject === b.subject &&
    (kindsOf(a).some((kind) => kindsOf(b).includes(kind)) || [...b.fields.keys()].every((name) => a.fields.has(name)))
  );
}
