// Where a body holds the thing, or the list of things, that its operation is about.

import { isJson, isPlainObject, parseJson } from '../../core/json';
import { kindOf, wordsOf } from '../../generate/field';
import { roleOf } from '../../generate/paging-names';
import type { Node, SpecDocument } from '../document';
import { fieldsOf, flatten, shapeOf, shapesOf, typeOf } from '../flatten';
import type { Media, Operation } from '../operations';

/** A place within a body. */
export interface Spot {
  path: string[];
  schemas: unknown[];
  isRequired: boolean;
}

export interface ListSpot extends Spot {
  items: unknown[];
  keywords: Node;
  /** The envelope's other places. */
  around: Spot[];
}

const DEEPEST = 3;
const LIST_NAME =
  /^(data|items|results?|records|values?|content|entries|list|rows|elements|objects|resources|docs|hits|edges|nodes|members?)$/;
const THING_NAME = /^(data|result|item|record|resource|payload|value|body|entity|response)$/i;
const NO_ROWS = /^(errors|warnings|messages|links|included|facets|sort)$/;
const ENVELOPE_NAME =
  /^(meta|metadata|links?|paging|pagination|pageable|page info|object|kind|url|uri|status|success|ok|code|message|request id|etag)$/;
const OWN_ID = /^(_?id|uuid|sid|gid)$/i;

const inferred = new WeakMap<Media, Node | undefined>();

/** Its schema, or where that says nothing of fields, the shape of its first example. */
export function schemaOf(document: SpecDocument, media: Media): Node | undefined {
  if (!inferred.has(media)) {
    const example = exampleIn(media);
    const says = shapesOf(document, [media.schema]).some(
      ({ properties, items, keywords }) =>
        properties.size + items.length > 0 || keywords.additionalProperties === false,
    );
    inferred.set(media, says || typeof example !== 'object' || example === null ? media.schema : shapeOfValue(example));
  }
  return inferred.get(media);
}

export function exampleIn({ examples }: Media): unknown {
  const value = examples[0]?.[1];
  return typeof value === 'string' && /^\s*[[{]/.test(value) && isJson(value) ? parseJson(value) : value;
}

function shapeOfValue(value: unknown): Node {
  if (Array.isArray(value)) return { type: 'array', items: shapeOfValue(value[0]) };
  if (!isPlainObject(value)) return value === null || value === undefined ? {} : { example: value };
  const properties = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, shapeOfValue(item)]));
  return { type: 'object', properties, additionalProperties: true };
}

/** `pet`, for `/pets`, `/pets/{id}` and `/pets.json`. */
export function subjectOf({ template }: Pick<Operation, 'template'>): string {
  const names = plainTemplate(template)
    .split('/')
    .filter((segment) => segment && !segment.includes('{'));
  return kindOf(names.at(-1) ?? '');
}

/** `/pets/{id}`, also for `/pets/{id}.json`, `/pets/{id}/` and OData's `/pets({id})`. */
export function plainTemplate(template: string): string {
  return template.replace(/(\.json|\/)$/, '').replace(/\('?(\{[^{}]+\})'?\)/g, '/$1');
}

export function endsInParam({ template }: Operation): boolean {
  return /\}(\.\w+)?$/.test(plainTemplate(template));
}

/** All places but those inside a list or inside a thing with an id. */
function spotsIn(document: SpecDocument, schemas: unknown[], path: string[] = []): Spot[] {
  const flat = path.length < DEEPEST ? shapeOf(document, schemas, 'object') : undefined;
  if (!flat || [...flat.properties.keys()].some((name) => OWN_ID.test(name))) return [];
  return [...flat.properties].flatMap(([name, own]) => [
    { path: [...path, name], schemas: own, isRequired: flat.required.has(name) },
    ...spotsIn(document, own, [...path, name]),
  ]);
}

export function listIn(document: SpecDocument, schema: unknown, operation: Operation): ListSpot | undefined {
  const asList = (spot: Spot, around: Spot[]): ListSpot | undefined => {
    const flat = shapeOf(document, spot.schemas, 'array');
    return flat && !flat.keywords.prefixItems
      ? { ...spot, items: flat.items, keywords: flat.keywords, around }
      : undefined;
  };
  const bare = asList({ path: [], schemas: [schema], isRequired: true }, []);
  if (bare) return bare;
  const spots = spotsIn(document, [schema]);
  const nameOf = ({ path }: Spot): string => wordsOf(path.at(-1) as string);
  const others = spots.filter(
    (spot) =>
      spot.path.length === 1 && !roleOf(spot.path) && !ENVELOPE_NAME.test(nameOf(spot)) && !NO_ROWS.test(nameOf(spot)),
  );
  const lists = spots.flatMap(
    (spot) =>
      (spot.path.length < DEEPEST &&
        asList(
          spot,
          spots.filter((other) => other !== spot),
        )) ||
      [],
  );
  const isSubject = (spot: Spot): boolean => kindOf(nameOf(spot)) === subjectOf(operation);
  const ofThings = lists.filter(
    ({ items }) => shapeOf(document, items, 'object') && document.resolve(items[0]) !== document.resolve(schema),
  );
  const lone = ofThings.find(
    (list) => others.length === 1 && others[0]?.path[0] === list.path[0] && list.path.length === 1,
  );
  // What a path names by its id is one thing, even if that has `items`.
  if (endsInParam(operation)) return lone;
  return (
    lists.find(isSubject) ?? lists.find((list) => LIST_NAME.test(nameOf(list)) || list.path[0] === '_embedded') ?? lone
  );
}

/** The thing in `{data: …}` or `{pet: …}`, and else the body itself. `isField` is for the thing's own fields. */
export function thingIn(
  document: SpecDocument,
  schema: unknown,
  subject: string,
  isField: (name: string) => boolean = () => false,
): Spot {
  let spot: Spot = { path: [], schemas: [schema], isRequired: true };
  while (spot.path.length < DEEPEST) {
    const fields = [...fieldsOf(document, spot.schemas)];
    if (fields.some(([name]) => OWN_ID.test(name))) break;
    const hasId = ([, own]: [string, unknown[]]): boolean =>
      [...fieldsOf(document, own).keys()].some((name) => OWN_ID.test(name));
    // A certificate may have a `certificate`, and still come in an envelope of that name.
    const isEnvelope = fields.filter(([name]) => isField(name)).length <= 1;
    const objects = fields.filter(
      (field) =>
        (!isField(field[0]) || (isEnvelope && hasId(field))) && shapeOf(document, field[1], 'object')?.properties.size,
    );
    const inner =
      objects.find(([name]) => THING_NAME.test(name) || kindOf(name) === subject) ??
      (fields.length === 1 ? objects.find(hasId) : undefined);
    if (!inner) break;
    spot = { path: [...spot.path, inner[0]], schemas: inner[1], isRequired: true };
  }
  return spot;
}

/** The field that holds what a path gives as this param. */
export function idFieldFor(
  document: SpecDocument,
  schemas: unknown[],
  param: string,
  subject: string,
): string | undefined {
  const isPlain = (own: unknown[]): boolean => !/^(object|array|boolean)$/.test(typeOf(flatten(document, own)) ?? '');
  const names = [...fieldsOf(document, schemas)].filter(([, own]) => isPlain(own)).map(([name]) => name);
  const words = wordsOf(param);
  const last = words.slice(words.lastIndexOf(' ') + 1);
  const wanted = [
    words,
    last,
    words.replace(/^user ?name$/, 'login'),
    'id',
    `${subject} id`,
    'uuid',
    'sid',
    'gid',
    'key',
    'slug',
    'code',
    'name',
  ];
  // `{ownerId}` on an owner that has an `ownerId` of its own means its `id`.
  if (last === 'id' || words === subject) wanted.unshift('id');
  return wanted
    .map((each) => names.find((name) => wordsOf(name).replaceAll(' ', '') === each.replaceAll(' ', '')))
    .find(Boolean);
}
