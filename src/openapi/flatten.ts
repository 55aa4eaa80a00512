import { isPlainObject } from '../core/json';
import type { Node, SpecDocument } from './document';
import { BOUNDS, boundOf, declaredTypes } from './keywords';

/** A schema with its `$ref` and `allOf` merged in, one level deep. */
export interface Flat {
  /** What it was made from. */
  schemas: unknown[];
  /** The remaining keywords. Of two that clash, the outer wins. */
  keywords: Node;
  /** Each property with every schema that describes it. */
  properties: Map<string, unknown[]>;
  required: Set<string>;
  items: unknown[];
  /** Each `oneOf` and `anyOf`. */
  choices: { branches: unknown[]; discriminator?: Node }[];
  /** Every schema that went into it. */
  parts: Set<Node>;
}

export function flatten(document: SpecDocument, schemas: unknown[]): Flat {
  const flat: Flat = {
    schemas,
    keywords: {},
    properties: new Map(),
    required: new Set(),
    items: [],
    choices: [],
    parts: new Set(),
  };
  const add = (schema: unknown): void => {
    if (!isPlainObject(schema) || flat.parts.has(schema)) return;
    flat.parts.add(schema);
    const { $ref, allOf, oneOf, anyOf, properties, required, items, ...keywords } = schema as Node;
    if (typeof $ref === 'string') add(document.targetOf(schema));
    if (Array.isArray(allOf)) for (const part of allOf) add(part);
    for (const key of BOUNDS) {
      if (key in keywords) keywords[key] = boundOf(keywords, key) ?? flat.keywords[key];
    }
    Object.assign(flat.keywords, keywords);
    for (const [name, property] of Object.entries(isPlainObject(properties) ? properties : {})) {
      flat.properties.set(name, [...(flat.properties.get(name) ?? []), property]);
    }
    if (Array.isArray(required)) for (const name of required) flat.required.add(String(name));
    if (Array.isArray(items)) flat.keywords.prefixItems = items;
    else if (items !== undefined) flat.items.push(items);
    for (const branches of [oneOf, anyOf])
      if (Array.isArray(branches)) flat.choices.push({ branches, discriminator: keywords.discriminator });
  };
  for (const schema of schemas) add(schema);
  return flat;
}

/** Choices within choices are followed this far. */
const MOST_CHOICES = 4;

/** One for each way through the schemas' `oneOf` and `anyOf`. */
export function shapesOf(document: SpecDocument, schemas: unknown[], taken: unknown[] = []): Flat[] {
  const flat = flatten(document, schemas);
  const { branches } = flat.choices.find((choice) => !taken.includes(choice.branches)) ?? {};
  if (!branches?.length || taken.length >= MOST_CHOICES) return [flat];
  return branches.flatMap((branch) => shapesOf(document, [...schemas, branch], [...taken, branches]));
}

/** The first of them that has this type. */
export function shapeOf(document: SpecDocument, schemas: unknown[], type: string): Flat | undefined {
  return shapesOf(document, schemas).find((flat) => typeOf(flat) === type);
}

/** The properties of them all. */
export function fieldsOf(document: SpecDocument, schemas: unknown[]): Map<string, unknown[]> {
  const fields = new Map<string, unknown[]>();
  for (const { properties } of shapesOf(document, schemas))
    for (const [name, own] of properties) if (!fields.has(name)) fields.set(name, own);
  return fields;
}

export function typeOf({ keywords, properties, required, items }: Flat): string | undefined {
  const declared = declaredTypes(keywords);
  if (declared.length > 0) return declared.find((type) => type !== 'null') ?? 'null';
  if (properties.size > 0 || required.size > 0 || keywords.additionalProperties) return 'object';
  if (items.length > 0 || keywords.prefixItems) return 'array';
  if (
    ['minimum', 'maximum', 'multipleOf'].some((key) => key in keywords) ||
    /^(int\d|float|double)/.test(keywords.format)
  )
    return 'number';
  return ['pattern', 'format', 'minLength', 'maxLength'].some((key) => key in keywords) ? 'string' : undefined;
}

/** What a discriminator's property holds for one branch. */
export function tagsOf(branch: unknown, discriminator: Node): string[] {
  const mapping = discriminator.mapping ?? {};
  const lastStep = (reference: unknown): string => String(reference).split('/').at(-1) as string;
  const reference = (branch as Node)?.$ref;
  if (typeof reference !== 'string') return [];
  const mapped = Object.keys(mapping).filter((tag) => lastStep(mapping[tag]) === lastStep(reference));
  return mapped.length > 0 ? mapped : [lastStep(reference)];
}
