import { isPlainObject, type JsonObject, setOwn, stringifyJson } from '../../core/json';
import { agree } from '../../generate/agreement';
import { type Field, wordsOf } from '../../generate/field';
import { isIdName } from '../../generate/ids';
import { believableFlag } from '../../generate/numbers';
import { isUsuallyUnset } from '../../generate/times';
import type { Node, SpecDocument } from '../document';
import { type Flat, flatten, tagsOf, typeOf } from '../flatten';
import type { Validator } from '../validator';
import { belongsInError, errorValues } from './errors';
import { heirOf, ownTag, schemaNamesIn } from './heirs';
import { givenValues, numbersFor, textsFor } from './proposals';

export interface Wanted extends Partial<Field> {
  /** Of the error reply that it is for. */
  status?: number;
  /** For a further item of a list, where the examples would make them all the same. */
  skipsExamples?: boolean;
  /** The schema of a list that the caller will fill. */
  leftEmpty?: unknown;
}

interface Place extends Field, Omit<Wanted, keyof Field> {
  /** The schemas of the values around it. */
  above: Node[];
  depth: number;
  /** Leave out all that is optional. */
  isMinimal: boolean;
}

/** Past these, only what is required is filled in, so that a densely linked spec gives a small example. */
const FULL_DEPTH = 4;
const FULL_VALUES = 250;
/** Past these nothing is, for a schema that no finite value fits. */
const MAX_DEPTH = 14;
const MAX_VALUES = 5000;
/** A thing's own plain fields are filled in, however much the things within it have taken. */
const OWN_DEPTH = 2;
const PLAIN_VALUES = 500;
const INNER_ITEMS = 2;
/** These name no kind of thing. */
const WRAPPER = /^(|data|attributes|properties|fields|node|items?|results?|records?|values?|content|list)$/i;
const MAX_LAPS = 3;
const MAP_KEYS = ['source', 'category', 'region'];
const MAX_BRANCHES_TRIED = 8;
const CONSTRAINTS = [
  'pattern',
  'format',
  'minLength',
  'maxLength',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'not',
  'if',
];

/**
 * Makes a reply body from a schema, the same each time. It proposes values, best first, and keeps the first that the
 * validator accepts.
 */
export class Sampler {
  private values = 0;

  constructor(
    private readonly document: SpecDocument,
    private readonly validator: Validator,
  ) {}

  sample(schemas: unknown[], wanted: Wanted = {}): unknown {
    this.values = 0;
    const { name = '', owner = '', nth = 0 } = wanted;
    return this.make(schemas, { ...wanted, name, owner, nth, above: [], depth: 0, isMinimal: false });
  }

  private make(schemas: unknown[], given: Place, settled: unknown[][] = []): unknown {
    if (given.leftEmpty !== undefined && schemas[0] === given.leftEmpty) return [];
    const flat = flatten(this.document, schemas);
    const place = placeIn(flat, given);
    const laps = place.above.filter((node) => node === this.document.resolve(schemas[0])).length;
    if (++this.values > MAX_VALUES || place.depth > MAX_DEPTH || laps > MAX_LAPS) return null;
    const choice = flat.choices.find(
      ({ branches }) =>
        !settled.includes(branches) && !branches.some((branch) => flat.parts.has(this.document.resolve(branch))),
    );
    const suggested = [
      ...givenValues(
        place.skipsExamples ? { enum: flat.keywords.enum, const: flat.keywords.const } : flat.keywords,
        place,
      ),
      ...(place.status ? errorValues(place, place.status, place.depth > 2) : []),
    ];
    const needsCheck =
      suggested.length > 0 ||
      choice !== undefined ||
      flat.parts.size > 2 ||
      CONSTRAINTS.some((key) => key in flat.keywords);
    let fallback: { value: unknown } | undefined;
    for (const value of suggested) if (this.validator.accepts(schemas, value)) return value;
    const heir = choice ? undefined : heirOf(this.document, flat, place.nth);
    if (heir) return this.make([heir, ...schemas], given, settled);
    for (const value of choice ? this.fromChoice(schemas, choice, place, settled) : this.fromType(flat, place)) {
      if (!needsCheck || this.validator.accepts(schemas, value)) return value;
      fallback ??= { value };
    }
    return fallback?.value ?? null;
  }

  private *fromChoice(
    schemas: unknown[],
    { branches, discriminator }: Flat['choices'][number],
    place: Place,
    settled: unknown[][],
  ): Generator<unknown> {
    const hasThing = branches.some((branch) => flatten(this.document, [branch]).properties.has('id'));
    // A text in place of a thing is that thing's id, which is what an API gives unless it is asked for more.
    const isId = (branch: unknown): boolean => hasThing && this.document.resolve(branch).type === 'string';
    const isLastResort = (branch: unknown): number => {
      const { keywords, required } = flatten(this.document, [branch]);
      return isId(branch)
        ? -1
        : Number(this.recurs([branch], place) || keywords.type === 'null' || required.has('deleted'));
    };
    const turned = branches.map((_, index) => branches[(index + place.nth) % branches.length]);
    const ordered = turned.sort((a, b) => isLastResort(a) - isLastResort(b)).slice(0, MAX_BRANCHES_TRIED);
    // With less in it, a value fits fewer of the other branches.
    for (const isMinimal of new Set([place.isMinimal, true])) {
      for (const branch of ordered) {
        const name = isId(branch) ? `${place.name} id` : place.name;
        const value = this.make([...schemas, branch], { ...place, name, isMinimal }, [...settled, branches]);
        const [tag] = discriminator?.propertyName ? tagsOf(branch, discriminator) : [];
        if (tag && isPlainObject(value)) yield { ...value, [discriminator?.propertyName]: tag };
        yield value;
        // A property of another branch, with a value that it refuses, rules that branch out.
        if (isMinimal && isPlainObject(value)) yield { ...this.foreignProperties(branches, value), ...value };
      }
    }
  }

  private foreignProperties(branches: unknown[], value: JsonObject): JsonObject {
    const rivals = branches.filter((branch) => this.validator.accepts([branch], value)).slice(1);
    const names = rivals.map((rival) =>
      [...flatten(this.document, [rival]).properties.keys()].findLast((name) => !(name in value)),
    );
    return Object.fromEntries(names.flatMap((name) => (name === undefined ? [] : [[name, null]])));
  }

  private *fromType(flat: Flat, place: Place): Generator<unknown> {
    const { keywords } = flat;
    const type = typeOf(flat) ?? (place.depth === 0 ? 'object' : 'string');
    if (type === 'object' || type === 'array') {
      for (const isMinimal of new Set([place.isMinimal, true])) {
        const inner = { ...place, isMinimal, above: [...place.above, ...flat.parts], depth: place.depth + 1 };
        yield type === 'object' ? this.makeObject(flat, inner) : this.makeArray(flat, inner);
      }
    } else if (type === 'integer' || type === 'number') yield* numbersFor(keywords, type === 'integer', place);
    else if (type === 'boolean') yield* [believableFlag(place), !believableFlag(place)];
    else if (type !== 'null') yield* textsFor(keywords, place);
    yield null;
  }

  private makeObject(flat: Flat, place: Place): JsonObject {
    const { properties, required, keywords } = flat;
    const object: JsonObject = {};
    const { minProperties = 0, maxProperties = Number.POSITIVE_INFINITY, additionalProperties: extra } = keywords;
    const size = (): number => Object.keys(object).length;
    let optionalRoom = maxProperties - required.size;
    for (const name of new Set([...properties.keys(), ...required])) {
      const schemas = properties.get(name) ?? [extra];
      const own = flatten(this.document, schemas);
      const recurs = this.recurs(schemas, place);
      const isPlain = /^(string|integer|number|boolean)$/.test(typeOf(own) ?? '');
      const isNear = place.depth <= OWN_DEPTH || this.values < PLAIN_VALUES;
      const hasRoom =
        (!this.isSpent(place) || (isPlain && !place.isMinimal && isNear)) &&
        (!place.status || belongsInError(name, own));
      // The first of a kind is the parent of the others.
      const isParent = wordsOf(name) === 'parent id';
      const isRoot = (isParent && place.nth === 0) || (isUsuallyUnset(name) && own.keywords.example === undefined);
      const isWanted =
        (hasRoom && !recurs && !(isRoot && !this.validator.invitesNull(schemas))) || size() < minProperties;
      if (
        own.keywords.writeOnly === true ||
        schemas.includes(false) ||
        (!required.has(name) && !(isWanted && optionalRoom-- > 0))
      )
        continue;
      const endsHere =
        (isRoot || ((recurs || !hasRoom) && typeOf(own) !== 'string')) && this.validator.invitesNull(schemas);
      const inner = { ...place, name, isMinimal: place.isMinimal || recurs, ...(isParent && { name: 'id', nth: 0 }) };
      setOwn(object, name, endsHere ? null : this.make(schemas, inner));
    }
    const [tagName, tag] = ownTag(flat) ?? [];
    if (tagName && tagName in object && this.validator.accepts(properties.get(tagName) ?? [], tag))
      object[tagName] = tag;
    const isOurs = (name: string): boolean =>
      flatten(this.document, properties.get(name) ?? []).keywords.example === undefined;
    agree(
      object,
      (name, value) => (isIdName(name) || isOurs(name)) && this.validator.accepts(properties.get(name) ?? [], value),
    );
    const isMap = properties.size === 0 && isPlainObject(extra) && !this.isSpent(place) && !this.recurs([extra], place);
    for (let count = 1; size() < Math.max(minProperties, Number(isMap)) && count <= 100; count++) {
      const name = MAP_KEYS[count - 1] ?? `key${count}`;
      setOwn(object, name, this.make([extra], { ...place, name, nth: place.nth + count - 1 }));
    }
    return object;
  }

  private makeArray({ items, keywords }: Flat, place: Place): unknown[] {
    const { minItems = 0, maxItems = Number.POSITIVE_INFINITY, uniqueItems, contains } = keywords;
    const prefixItems: unknown[] = Array.isArray(keywords.prefixItems) ? keywords.prefixItems : [];
    const recurs = this.recurs(items, place);
    // A success has no errors.
    const isEmpty = place.isMinimal || recurs || (!place.status && /^(errors|warnings)$/i.test(place.name));
    const usual =
      isEmpty || prefixItems.length > 0 || place.depth > FULL_DEPTH + 1 ? 0 : place.status ? 1 : INNER_ITEMS;
    const length = Math.min(
      maxItems,
      MAX_VALUES,
      Math.max(minItems, usual, prefixItems.length, Number(Boolean(contains))),
    );
    const list: unknown[] = [];
    const seen = new Set<string>();
    for (let index = 0; list.length < length && index < length * 3; index++) {
      const schemas = index < prefixItems.length ? [prefixItems[index]] : contains ? [...items, contains] : items;
      const item = this.make(schemas, { ...place, nth: place.nth + index, isMinimal: place.isMinimal || recurs });
      if (uniqueItems && seen.has(stringifyJson(item))) continue;
      seen.add(stringifyJson(item));
      list.push(item);
    }
    return list;
  }

  private isSpent({ isMinimal, depth }: Place): boolean {
    return isMinimal || depth > FULL_DEPTH || this.values > FULL_VALUES;
  }

  /** Whether a value would be of the same kind as one that it lies in. A shared base of both does not count. */
  private recurs(schemas: unknown[], { above }: Place): boolean {
    const leadsUp = (schema: unknown): boolean => {
      const node = this.document.resolve(schema);
      return above.includes(node) || (node.allOf?.length === 1 && above.includes(this.document.resolve(node.allOf[0])));
    };
    return schemas.some(leadsUp);
  }
}

/** An object is the owner of its fields, under its schema's name or else its own. */
function placeIn(flat: Flat, place: Place): Place {
  const { format, description, title } = flat.keywords;
  const names = typeOf(flat) === 'object' ? [schemaNamesIn(flat)[0], place.name, title] : [];
  return {
    ...place,
    owner: names.find((name) => typeof name === 'string' && !WRAPPER.test(name)) ?? place.owner,
    format: typeof format === 'string' ? format : undefined,
    description: typeof description === 'string' ? description : undefined,
  };
}
