import { sample as sampleWithLibrary } from 'openapi-sampler';
import RandExp from 'randexp';
import { isPlainObject, type JsonObject, setOwn, stringifyJson } from '../core/json';
import { believableNumber, believableText } from './believable';
import type { Node, SpecDocument } from './document';
import { type Flat, flatten, tagsOf, typeOf } from './flatten';
import { withoutBigInts } from './json-schema';
import type { Validator } from './validator';

interface Place {
  /** The property's, which suggests a value. */
  name: string;
  /** Which item of a list this lies in. */
  nth: number;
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
const MAX_TEXT = 10_000;
const MAX_LAPS = 3;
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
 * validator accepts. openapi-sampler supplies those for formats, and randexp those for patterns.
 */
export class Sampler {
  private values = 0;

  constructor(
    private readonly document: SpecDocument,
    private readonly validator: Validator,
  ) {}

  sample(schema: unknown, name = ''): unknown {
    this.values = 0;
    return this.make([schema], { name, nth: 0, above: [], depth: 0, isMinimal: false });
  }

  private make(schemas: unknown[], place: Place, settled: unknown[][] = []): unknown {
    const flat = flatten(this.document, schemas);
    const laps = place.above.filter((node) => node === this.document.resolve(schemas[0])).length;
    if (++this.values > MAX_VALUES || place.depth > MAX_DEPTH || laps > MAX_LAPS) return null;
    const choice = flat.choices.find(
      ({ branches }) =>
        !settled.includes(branches) && !branches.some((branch) => flat.parts.has(this.document.resolve(branch))),
    );
    const given = givenValues(flat.keywords, place.nth);
    const needsCheck =
      given.length > 0 ||
      choice !== undefined ||
      flat.parts.size > 2 ||
      CONSTRAINTS.some((key) => key in flat.keywords);
    let fallback: { value: unknown } | undefined;
    for (const value of given) if (this.validator.accepts(schemas, value)) return value;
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
    const isLastResort = (branch: unknown): number =>
      Number(this.recurs([branch], place) || this.document.resolve(branch).type === 'null');
    const turned = branches.map((_, index) => branches[(index + place.nth) % branches.length]);
    const ordered = turned.sort((a, b) => isLastResort(a) - isLastResort(b)).slice(0, MAX_BRANCHES_TRIED);
    // With less in it, a value fits fewer of the other branches.
    for (const isMinimal of new Set([place.isMinimal, true])) {
      for (const branch of ordered) {
        const value = this.make([...schemas, branch], { ...place, isMinimal }, [...settled, branches]);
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
    else if (type === 'boolean') yield* [place.nth % 2 === 0, place.nth % 2 !== 0];
    else if (type !== 'null') yield* textsFor(keywords, place);
    yield null;
  }

  private makeObject({ properties, required, keywords }: Flat, place: Place): JsonObject {
    const object: JsonObject = {};
    const { minProperties = 0, maxProperties = Number.POSITIVE_INFINITY, additionalProperties: extra } = keywords;
    const size = (): number => Object.keys(object).length;
    let optionalRoom = maxProperties - required.size;
    for (const name of new Set([...properties.keys(), ...required])) {
      const schemas = properties.get(name) ?? [extra];
      const own = flatten(this.document, schemas);
      const recurs = this.recurs(schemas, place);
      const isWanted = (!this.isSpent(place) && !recurs) || size() < minProperties;
      if (
        own.keywords.writeOnly === true ||
        schemas.includes(false) ||
        (!required.has(name) && !(isWanted && optionalRoom-- > 0))
      )
        continue;
      const endsHere =
        (recurs || this.isSpent(place)) && typeOf(own) !== 'string' && this.validator.accepts(schemas, null);
      setOwn(
        object,
        name,
        endsHere ? null : this.make(schemas, { ...place, name, isMinimal: place.isMinimal || recurs }),
      );
    }
    const isMap = properties.size === 0 && isPlainObject(extra) && !this.isSpent(place) && !this.recurs([extra], place);
    for (let count = 1; size() < Math.max(minProperties, Number(isMap)) && count <= 100; count++) {
      setOwn(object, `key${count}`, this.make([extra], { ...place, nth: count - 1 }));
    }
    return object;
  }

  private makeArray({ items, keywords }: Flat, place: Place): unknown[] {
    const { minItems = 0, maxItems = Number.POSITIVE_INFINITY, uniqueItems, contains } = keywords;
    const prefixItems: unknown[] = Array.isArray(keywords.prefixItems) ? keywords.prefixItems : [];
    const recurs = this.recurs(items, place);
    const usual = this.isSpent(place) || recurs || prefixItems.length > 0 ? 0 : place.depth === 1 ? 2 : 1;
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

/** What the schema itself suggests. */
function givenValues({ example, examples, default: preset, enum: allowed, const: only }: Node, nth: number): unknown[] {
  const listed = Array.isArray(allowed) ? allowed.map((_, index) => allowed[(index + nth) % allowed.length]) : [];
  const suggested = [example, ...(Array.isArray(examples) ? examples : []), preset];
  const values = [only, ...(nth > 0 ? [...listed, ...suggested] : [...suggested, ...listed])].filter(
    (value) => value !== undefined,
  );
  return [...values.filter((value) => value !== null), ...(listed.includes(null) || only === null ? [null] : [])];
}

function* textsFor(keywords: Node, { name, nth }: Place): Generator<string> {
  const text = believableText(keywords, name, nth);
  const { minLength = 0, maxLength, pattern, format } = withoutBigInts(keywords) as Node;
  yield text;
  if (typeof format === 'string')
    yield String(sampleWithLibrary({ type: 'string', format, minLength, maxLength }, { quiet: true }));
  if (typeof pattern === 'string') yield* textsMatching(pattern, minLength, nth);
  yield text.padEnd(Math.min(MAX_TEXT, minLength), ` ${text}`).slice(0, maxLength);
  for (const char of ['a', 'A', '1']) yield char.repeat(Math.min(MAX_TEXT, minLength || 1));
}

/** Ever longer tries, from a fixed seed. */
function* textsMatching(pattern: string, minLength: number, nth: number): Generator<string> {
  // randexp spells out a count in full, and takes `{1,65535}` as leave to go that far.
  if (/\{\d{5,}[,}]/.test(pattern)) return;
  const modest = pattern.replace(/(\{\d+),\d{3,}\}/g, '$1,}');
  let seed = nth + 1;
  for (const max of [4, 4, 8, 8, 2, 1, 16, minLength, minLength, minLength + 2, minLength * 2, minLength * 2]) {
    let maker: RandExp;
    try {
      maker = new RandExp(modest);
    } catch {
      // The validator warns of a pattern that cannot be read.
      return;
    }
    maker.max = Math.min(max, 200);
    maker.randInt = (from, to) => {
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      return from + Math.floor((seed / 2 ** 32) * (to - from + 1));
    };
    yield maker.gen();
  }
}

function* numbersFor(keywords: Node, isWhole: boolean, { name, nth }: Place): Generator<number> {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf } = withoutBigInts(keywords) as Node;
  const low = typeof exclusiveMinimum === 'number' ? exclusiveMinimum : minimum;
  const high = typeof exclusiveMaximum === 'number' ? exclusiveMaximum : maximum;
  const step = multipleOf ?? 1;
  const believable = believableNumber(name, nth);
  for (const near of [believable, low + nth * step, low + step, low, high - step, high, (low + high) / 2, 0]) {
    const value = multipleOf ? Number((Math.ceil(near / step) * step).toPrecision(14)) : near;
    if (Number.isFinite(value)) yield isWhole ? Math.round(value) : value;
  }
}
