// json-server's query conventions.

import { messageOf, UserError } from '../errors';
import { ownValue } from '../json';
import { platform } from '../platform';
import type { Query } from '../rules/types';

export interface Page {
  items: unknown[];
  total: number;
  /** Page numbers by link relation. */
  links?: Record<string, number>;
}

const CONTROLS = new Set(['q', '_sort', '_order', '_page', '_limit', '_per_page', '_start', '_end']);
const DEFAULT_PAGE_SIZE = 10;
const MAX_PATTERN_LENGTH = 1000;

export function queryList(all: unknown[], query: Query): Page {
  let items = all;
  for (const [key, given] of Object.entries(query)) {
    if (!CONTROLS.has(key)) items = filtered(all, items, key, [given ?? []].flat());
  }
  const text = lastOf(query.q)?.toLowerCase();
  if (text) items = items.filter((item) => mentions(item, text));
  return paged(sorted(items, query), query);
}

function filtered(all: unknown[], items: unknown[], key: string, wanted: string[]): unknown[] {
  const hasField = (field: string): boolean => all.some((item) => valueAt(item, field) !== undefined);
  const [, field = key, operator] = hasField(key) ? [] : (/^(.+)_(gte|lte|gt|lt|ne|like)$/s.exec(key) ?? []);
  // A key that no item has, such as a cache buster, is no filter.
  if (!operator && !hasField(field)) return items;
  const keep = (holds: (values: unknown[]) => boolean): unknown[] =>
    items.filter((item) => holds([valueAt(item, field)].flat().filter((value) => value !== undefined)));
  const texts = new Set(wanted);
  const isWanted = (values: unknown[]): boolean => values.some((value) => texts.has(textOf(value)));
  if (!operator) return keep(isWanted);
  if (operator === 'ne') return keep((values) => !isWanted(values));
  if (operator === 'like') {
    const alike = patternsOf(wanted).map((pattern) =>
      platform.searchWith(pattern, (searcher) =>
        keep((values) => values.some((value) => value !== null && searcher.test(textOf(value)))),
      ),
    );
    const found = new Set(alike.flat());
    return items.filter((item) => found.has(item));
  }
  const fits = (order: number): boolean =>
    order === 0 ? operator.endsWith('e') : operator[0] === 'g' ? order > 0 : order < 0;
  return keep((values) => values.some((value) => wanted.every((bound) => fits(compareToText(value, bound)))));
}

function patternsOf(sources: string[]): RegExp[] {
  if (sources.join(', ').length > MAX_PATTERN_LENGTH)
    throw new UserError(`A _like pattern may have ${MAX_PATTERN_LENGTH} characters.`);
  return sources.map((source) => {
    try {
      return new RegExp(source, 'i');
    } catch (error) {
      throw new UserError(`_like takes a regular expression. ${messageOf(error)}.`);
    }
  });
}

function sorted(items: unknown[], query: Query): unknown[] {
  const listed = (given: string | string[] | undefined): string[] =>
    [given ?? []].flat().flatMap((text) => text.split(','));
  const orders = listed(query._order);
  const keys = listed(query._sort).map((name, index) => {
    const order = orders[index]?.toLowerCase() || 'asc';
    if (order !== 'asc' && order !== 'desc') throw new UserError(`_order must be asc or desc, but is "${order}".`);
    return { field: name.replace(/^-/, ''), sign: order === 'desc' || name.startsWith('-') ? -1 : 1 };
  });
  if (keys.length === 0) return items;
  if (keys.length > 16) throw new UserError('_sort takes 16 fields at most.');
  return items.toSorted((a, b) => {
    for (const { field, sign } of keys) {
      const [left, right] = [valueAt(a, field) ?? undefined, valueAt(b, field) ?? undefined];
      // Items without the field go last either way.
      const order =
        left === undefined || right === undefined
          ? Number(left === undefined) - Number(right === undefined)
          : sign * compare(left, right);
      if (order) return order;
    }
    return 0;
  });
}

function paged(items: unknown[], query: Query): Page {
  const count = (name: string, min: number): number | undefined => {
    const text = lastOf(query[name]);
    if (!text) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= min) return Number(text);
    throw new UserError(`${name} must be a whole number, ${min} or more, but is "${text}".`);
  };
  const total = items.length;
  const page = count('_page', 1);
  const limit = count('_limit', 0) ?? count('_per_page', 1);
  if (page === undefined) {
    const start = count('_start', 0) ?? 0;
    const end = count('_end', 0) ?? start + (limit ?? total);
    return { total, items: start === 0 && end >= total ? items : items.slice(start, end) };
  }
  const size = limit || DEFAULT_PAGE_SIZE;
  const last = Math.max(1, Math.ceil(total / size));
  const links = { first: 1, ...(page > 1 && { prev: page - 1 }), ...(page < last && { next: page + 1 }), last };
  return { total, links, items: items.slice((page - 1) * size, page * size) };
}

/** Follows a dotted path, through own keys only. */
function valueAt(item: unknown, field: string): unknown {
  const direct = ownValue(item, field);
  return direct !== undefined || !field.includes('.') ? direct : field.split('.', 32).reduce(ownValue, item);
}

function mentions(value: unknown, text: string): boolean {
  if (value === null || value === undefined) return false;
  if (typeof value === 'object') return Object.values(value).some((inner) => mentions(inner, text));
  return String(value).toLowerCase().includes(text);
}

/** NaN, which fits no bound, where the two cannot be compared. */
function compareToText(value: unknown, bound: string): number {
  if (typeof value === 'string') return compare(value, bound);
  if (typeof value === 'bigint' && /^-?\d{1,1000}$/.test(bound)) return compare(value, BigInt(bound));
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) - Number(bound) : Number.NaN;
}

function compare(a: unknown, b: unknown): number {
  if (typeof a === 'object' || typeof b === 'object') return 0;
  return (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
}

/** An object has no text that a query could give, and may have a key named `toString`. */
export function textOf(value: unknown): string {
  return typeof value === 'object' && value !== null ? '\0' : String(value);
}

function lastOf(given: string | string[] | undefined): string | undefined {
  return [given].flat().at(-1);
}
