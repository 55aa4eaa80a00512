// What a server puts in a row by itself.

import { isPlainObject, type JsonObject } from '../../core/json';
import { platform } from '../../core/platform';
import { slugOf, wordsOf } from '../../generate/field';
import { isTimeName, timeLike } from '../../generate/times';
import type { Contract } from '../contract';
import { fieldsOf, flatten, shapeOf } from '../flatten';

const CREATED = /^(date |time )?(created|creation|create|inserted|added)( (at|on|date|time|timestamp|utc))*$/;
const FIRST_STATES = ['new', 'draft', 'pending', 'open', 'created', 'queued', 'requires', 'active', 'available'];
const UPDATED = /^(date |time |last )?(updated|update|modified|edited)( (at|on|date|time|timestamp|utc))*$/;

/** A new thing, from a generated one: it has nothing yet that a request could have given it, or that takes time. */
export function blankFrom(
  contract: Contract,
  schemas: unknown[],
  sample: JsonObject,
  writable: Set<string> | undefined,
): JsonObject {
  const fields = fieldsOf(contract.document, schemas);
  const { required } = shapeOf(contract.document, schemas, 'object') ?? flatten(contract.document, schemas);
  const valueFor = (name: string, value: unknown): unknown => {
    const own = fields.get(name);
    // A key of a map.
    if (!own) return undefined;
    const { keywords } = flatten(contract.document, own);
    const words = wordsOf(name);
    const isWritable = writable?.has(name) ?? keywords.readOnly !== true;
    if (CREATED.test(words) || UPDATED.test(words)) return now(value);
    if (keywords.default !== undefined) return keywords.default;
    if (keywords.const !== undefined || keywords.enum?.length === 1) return value;
    const isMade = keywords.readOnly === true && typeof value !== 'object' && !isTimeName(name);
    if (!isMade && !Array.isArray(value) && contract.validator('reply').invitesNull(own)) return null;
    if (isWritable && !required.has(name)) return undefined;
    if (Array.isArray(value)) return [];
    if (isPlainObject(value)) return blankFrom(contract, own, value, isWritable ? undefined : new Set());
    if (isTimeName(name) && !/expir/.test(words)) return required.has(name) ? now(value) : undefined;
    if (typeof value === 'number' && /\b(count|total|views|likes|comments)$|^(num|total)\b/.test(words)) return 0;
    return typeof value === 'boolean' ? /^(is )?(active|enabled)$/.test(words) : (firstStateIn(keywords.enum) ?? value);
  };
  const entries = Object.entries(sample).map(([name, value]) => [name, valueFor(name, value)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** A `slug` that was not given is made from the title or name that was. */
export function withSlug(row: JsonObject, given: JsonObject): JsonObject {
  const slug = slugOf(String(given.title ?? given.name ?? ''));
  return typeof row.slug === 'string' && given.slug === undefined && slug ? { ...row, slug } : row;
}

/** What a PUT cannot take away. */
export function serverMadeIn(row: JsonObject, isWritable: (name: string) => boolean): JsonObject {
  return Object.fromEntries(Object.entries(row).filter(([name]) => !isWritable(name) || CREATED.test(wordsOf(name))));
}

/** With its `updatedAt` set to now. */
export function touched(row: JsonObject): JsonObject {
  const touch = ([name, value]: [string, unknown]): [string, unknown] => [
    name,
    UPDATED.test(wordsOf(name))
      ? now(value ?? '2000-01-01T')
      : name === 'attributes' && isPlainObject(value)
        ? touched(value)
        : value,
  ];
  return Object.fromEntries(Object.entries(row).map(touch));
}

function firstStateIn(allowed: unknown): unknown {
  if (!Array.isArray(allowed)) return undefined;
  return (
    FIRST_STATES.map((state) => allowed.find((each) => String(each).toLowerCase().startsWith(state))).find(Boolean) ??
    allowed[0]
  );
}

function now(sample: unknown): unknown {
  return timeLike(sample, new Date(platform.dateNow())) ?? sample;
}
