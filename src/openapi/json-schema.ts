// From OpenAPI's dialects to JSON Schema 2020-12, one level at a time.
import { isPlainObject, type JsonObject } from '../core/json';
import type { Node, SpecDocument } from './document';
import { flatten } from './flatten';
import { BOUNDS, boundOf, declaredTypes } from './keywords';

export type Direction = 'request' | 'reply';

/** A schema that is compiled only when a value reaches it. */
export interface Deferred {
  schema: unknown;
  /** Properties that an enclosing schema has marked as not for this direction. */
  excused: string[];
}

export interface Choice {
  branches: Deferred[];
  isExclusive: boolean;
  discriminator?: Node;
}

export interface Translation {
  document: SpecDocument;
  direction: Direction;
  /** Stores something for our own keywords, which refer to it by number. */
  register(item: Deferred | Choice): number;
}

const COPIED = ['enum', 'const', 'format', 'pattern', 'uniqueItems', 'dependentRequired'];
const SUBSCHEMAS = [
  'items',
  'additionalProperties',
  'not',
  'contains',
  'propertyNames',
  'unevaluatedProperties',
  'unevaluatedItems',
];
const MAX_INLINED = 12;

/** `inlined` counts the levels that are spelt out because `unevaluated…` must see through them. */
export function toJsonSchema(given: unknown, how: Translation, excusedAbove: string[] = [], inlined?: number): unknown {
  if (typeof given === 'boolean') return given;
  if (!isPlainObject(given)) return true;
  const schema = given as Node;
  const depth = inlined ?? ('unevaluatedProperties' in schema || 'unevaluatedItems' in schema ? 0 : undefined);
  const inlines = depth !== undefined && depth < MAX_INLINED;
  const excused = [...new Set([...excusedAbove, ...notForDirection(schema, how)])];
  const sameValue = (part: unknown): unknown => toJsonSchema(part, how, excused, inlines ? depth + 1 : undefined);
  const innerValue = (part: unknown): unknown =>
    isPlainObject(part) && (part.properties || part.allOf)
      ? { deferred: how.register({ schema: part, excused: [] }) }
      : toJsonSchema(part, how);
  const result = plainKeywords(schema);

  for (const key of SUBSCHEMAS)
    if (schema[key] !== undefined && !Array.isArray(schema[key])) result[key] = innerValue(schema[key]);
  for (const key of ['if', 'then', 'else'])
    if (schema.if !== undefined && schema[key] !== undefined) result[key] = sameValue(schema[key]);
  for (const key of ['properties', 'patternProperties', 'dependentSchemas']) {
    if (isPlainObject(schema[key]))
      result[key] = Object.fromEntries(Object.entries(schema[key]).map(([name, part]) => [name, innerValue(part)]));
  }
  const tuple = schema.prefixItems ?? schema.items;
  if (Array.isArray(tuple) && tuple.length > 0) result.prefixItems = tuple.map(innerValue);
  if (Array.isArray(schema.required))
    result.required = schema.required.map(String).filter((name) => !excused.includes(name));

  const all: unknown[] = Array.isArray(schema.allOf) ? schema.allOf.map(sameValue) : [];
  if (typeof schema.$ref === 'string') {
    const target = how.document.targetOf(schema);
    all.push(inlines ? sameValue(target) : { deferred: how.register({ schema: target, excused: excusedAbove }) });
  }
  for (const key of ['oneOf', 'anyOf']) {
    const branches: unknown = schema[key];
    if (!Array.isArray(branches) || branches.length === 0) continue;
    const choice = {
      branches: branches.map((branch) => ({ schema: branch, excused })),
      isExclusive: key === 'oneOf',
      discriminator: schema.discriminator,
    };
    all.push(inlines ? { [key]: branches.map(sameValue) } : { choice: how.register(choice) });
  }
  if (all.length > 0) result.allOf = all;
  // Authors mean "or null" by this wherever it stands, beside allOf, $ref and enum too.
  return schema.nullable === true || schema['x-nullable'] === true ? { if: { type: 'null' }, else: result } : result;
}

function plainKeywords(schema: Node): JsonObject {
  const result: JsonObject = {};
  const types = declaredTypes(schema);
  if (types.length > 0) result.type = types;
  for (const key of COPIED) if (schema[key] !== undefined) result[key] = withoutBigInts(schema[key]);
  if (!Array.isArray(result.enum) || result.enum.length === 0) delete result.enum;
  for (const key of BOUNDS) if (boundOf(schema, key) !== undefined) result[key] = boundOf(schema, key);
  for (const [exclusive, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    const value = schema[exclusive] === true ? result[bound] : schema[exclusive];
    if (typeof value === 'number' || typeof value === 'bigint') result[exclusive] = Number(value);
  }
  return result;
}

/** `readOnly` properties are not demanded of a request, nor `writeOnly` ones of a reply. */
function notForDirection(schema: Node, { document, direction }: Translation): string[] {
  if (!schema.required && !schema.allOf && !schema.oneOf && !schema.anyOf) return [];
  const mark = direction === 'request' ? 'readOnly' : 'writeOnly';
  return [...flatten(document, [schema]).properties]
    .filter(([, parts]) => flatten(document, parts).keywords[mark] === true)
    .map(([name]) => name);
}

/** The validator knows no BigInt. The nearest number has the same type and, for any real bound, the same verdict. */
export function withoutBigInts(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (Array.isArray(value)) return value.map(withoutBigInts);
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutBigInts(item)]))
    : value;
}
