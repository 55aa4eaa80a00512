// From the text of parameters and form fields to the values that their schemas describe.

import type { JsonObject } from '../core/json';
import { isJson, isPlainObject, ownValue, parseJson, setOwn } from '../core/json';
import type { Contract } from './contract';
import { type Flat, shapesOf, typeOf } from './flatten';
import type { Serialization } from './operations';

const DEEPEST = 32;

export class Decoder {
  constructor(private readonly contract: Contract) {}

  /** For a query, cookies or a form, where a value may be spread over several keys. `isTaken` is for others' keys. */
  fromFields(
    fields: object,
    name: string,
    schemas: unknown[],
    how: Serialization,
    isTaken: (key: string) => boolean,
  ): unknown {
    let given = ownValue(fields, name) ?? bracketed(fields, name);
    if (given === undefined && how.style !== 'deepObject') {
      const shapes = this.shapesOf(schemas);
      const isOpen = shapes.some((flat) => typeOf(flat) === 'object' && flat.properties.size === 0);
      const own = Object.entries(fields).filter(([key]) =>
        isOpen ? !isTaken(key) : shapes.some(({ properties }) => properties.has(key)),
      );
      given = own.length > 0 ? Object.fromEntries(own) : undefined;
    }
    return given === undefined ? undefined : this.read(schemas, given, how);
  }

  /** For a path or a header. */
  fromText(text: string, name: string, schemas: unknown[], how: Serialization): unknown {
    const { style, explode } = how;
    if (style === 'label')
      return this.read(schemas, text.replace(/^\./, ''), { ...how, separator: explode ? '.' : ',' });
    if (style !== 'matrix') return this.read(schemas, text, how);
    const parts = text.split(';').slice(1);
    const values = parts.map((part) => (`${part}=`.startsWith(`${name}=`) ? part.slice(name.length + 1) : undefined));
    if (parts.length === 0 || values.includes(undefined))
      return this.read(schemas, parts.join(';') || text, { ...how, separator: ';' });
    return this.read(schemas, values.length > 1 ? values : values[0], how);
  }

  /** The first reading that the schemas accept. With none it is the likeliest, and the validator says what is wrong. */
  read(schemas: unknown[], given: unknown, how: Serialization): unknown {
    let likeliest: unknown;
    for (const flat of this.shapesOf(schemas))
      for (const value of this.readings(flat, given, how)) {
        if (this.contract.validator('request').accepts(schemas, value)) return value;
        likeliest ??= value;
      }
    return likeliest ?? given;
  }

  shapesOf(schemas: unknown[]): Flat[] {
    return shapesOf(this.contract.document, schemas);
  }

  private *readings(flat: Flat, given: unknown, how: Serialization): Generator<unknown> {
    const declared = [flat.keywords.type ?? typeOf(flat) ?? []].flat();
    const types = declared.length > 0 ? declared : ['string', 'number', 'boolean', 'object'];
    const text = typeof given === 'string' ? given : undefined;
    if (types.includes('array'))
      for (const items of listsIn(given, how)) yield items.map((item) => this.read(flat.items, item, how));
    const fields = types.includes('object') ? fieldsIn(given, how) : undefined;
    if (fields) {
      const schemasOf = (key: string): unknown[] => flat.properties.get(key) ?? [flat.keywords.additionalProperties];
      yield Object.fromEntries(
        Object.entries(fields).map(([key, item]) => [key, this.read(schemasOf(key), item, how)]),
      );
    }
    if (text === undefined) return;
    if (types.includes('string')) yield text;
    if (types.some((type) => type === 'integer' || type === 'number') && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text))
      yield Number(text);
    if (types.includes('boolean') && /^(true|false)$/.test(text)) yield text === 'true';
    if (types.some((type) => type === 'object' || type === 'array') && /^\s*[[{]/.test(text) && isJson(text))
      yield parseJson(text);
    if ((types.includes('null') || flat.keywords.nullable) && (text === '' || text === 'null')) yield null;
  }
}

/** Clients differ, so a list that should be exploded may also come in one value. Its own style is tried first. */
function listsIn(given: unknown, { separator, explode, style }: Serialization): unknown[][] {
  if (Array.isArray(given)) return [given];
  if (isPlainObject(given)) return Object.keys(given).every((key) => /^\d+$/.test(key)) ? [Object.values(given)] : [];
  if (typeof given !== 'string') return [];
  const text = given;
  const split =
    text === '' ? [] : text.split(separator).map((item) => (style === 'simple' ? item.replace(/^ /, '') : item));
  return explode && style === 'form' ? [[text], split] : [split];
}

/** `R,100,G,200`, or exploded, `R=100,G=200`. */
function fieldsIn(given: unknown, { separator, explode, style }: Serialization): JsonObject | undefined {
  if (typeof given !== 'string') return isPlainObject(given) ? given : undefined;
  const parts = given.split(separator);
  if (/^\s*\{/.test(given)) return undefined;
  if (explode && style !== 'form')
    return parts.every((part) => part.includes('='))
      ? Object.fromEntries(parts.map((part) => part.split(/=(.*)/s, 2)))
      : undefined;
  return parts.length % 2 === 0
    ? Object.fromEntries(parts.flatMap((key, at) => (at % 2 ? [] : [[key, parts[at + 1]]])))
    : undefined;
}

/** What `name[a][0]=1` and `name[]=1` spell out. */
function bracketed(fields: object, name: string): unknown {
  const root: JsonObject = {};
  for (const [key, value] of Object.entries(fields)) {
    if (!key.startsWith(`${name}[`) || !key.endsWith(']')) continue;
    const steps = [name, ...key.slice(name.length + 1, -1).split('][', DEEPEST)];
    const isList = steps.at(-1) === '' && steps.pop() === '';
    let holder = root;
    for (const step of steps.slice(0, -1)) {
      if (!isPlainObject(ownValue(holder, step))) setOwn(holder, step, {});
      holder = holder[step] as JsonObject;
    }
    setOwn(holder, steps.at(-1) as string, isList ? [value].flat() : value);
  }
  return ownValue(root, name);
}
