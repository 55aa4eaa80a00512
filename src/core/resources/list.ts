// json-server's query conventions.

import { UserError } from '../errors';
import type { Query } from '../rules/types';
import { compare, valueAt } from './fields';
import { filtered, filteredWhere } from './filters';

export interface Page {
  items: unknown[];
  total: number;
  /** Page numbers by link relation. */
  links?: Record<string, number>;
  /** Query keys that are no filter, since no item has such a field. */
  ignored?: string[];
}

const CONTROL = /^(q|_(sort|order|page|limit|per_page|start|end|where|embed|expand)(\[\d*\])?)$/;
const PAGING = /^_(page|limit|per_page|start|end)$/;
const DEFAULT_PAGE_SIZE = 10;
/** What a UI library sends for a setting that it does not have. */
const UNSET = /^(undefined|null|NaN|)$/;

/** `remember` may give what `find` gave earlier for the same filter and order. */
export function queryList(
  all: unknown[],
  query: Query,
  isField: (name: string) => boolean,
  remember: <Found>(key: string, find: () => Found) => Found = (_key, find) => find(),
): Page {
  const selection = Object.entries(query).filter(([key]) => !PAGING.test(key));
  const select = (): ReturnType<typeof filtered> => selected(all, query, isField);
  const { items, ignored } =
    selection.length > 0 ? remember(JSON.stringify(selection), select) : { items: all, ignored: [] };
  return { ...paged(items, query), ignored };
}

function selected(all: unknown[], query: Query, isField: (name: string) => boolean): ReturnType<typeof filtered> {
  const filters = Object.fromEntries(Object.entries(query).filter(([key]) => !CONTROL.test(key)));
  const where = lastOf(query._where);
  let { items, ignored } = filtered(where ? filteredWhere(all, where) : all, filters, isField);
  const text = lastOf(query.q)?.toLowerCase();
  if (text) items = items.filter((item) => mentions(item, text));
  return { items: sorted(items, query), ignored };
}

/** The values of a key that may be repeated, indexed or separated by commas. */
export function listed(query: Query, name: string): string[] {
  const given = Object.entries(query).filter(([key]) => key.replace(/\[\d*\]$/, '') === name);
  return given.flatMap(([, value]) => value ?? []).flatMap((text) => text.split(','));
}

function sorted(items: unknown[], query: Query): unknown[] {
  const orders = listed(query, '_order');
  const keys = listed(query, '_sort').map((name, index) => {
    const order = orders[index]?.toLowerCase().replace(/end(ing)?$/, '') ?? '';
    if (order !== 'asc' && order !== 'desc' && !UNSET.test(order))
      throw new UserError(`_order must be asc or desc, but is "${order}".`);
    return { field: name.replace(/^-/, ''), sign: order === 'desc' || name.startsWith('-') ? -1 : 1 };
  });
  if (keys.length === 0) return items;
  if (keys.length > 16) throw new UserError('_sort takes 16 fields at most.');
  const rows = items.map((item) => ({ item, values: keys.map(({ field }) => valueAt(item, field) ?? undefined) }));
  rows.sort((a, b) => {
    for (let at = 0; at < keys.length; at++) {
      const left = a.values[at];
      const right = b.values[at];
      // Items without the field go last either way.
      const order =
        left === undefined || right === undefined
          ? Number(left === undefined) - Number(right === undefined)
          : (keys[at]?.sign as number) * compare(left, right);
      if (order) return order;
    }
    return 0;
  });
  return rows.map(({ item }) => item);
}

function paged(items: unknown[], query: Query): Page {
  const count = (name: string, min: number): number | undefined => {
    const text = lastOf(query[name]);
    // A limit of -1 means none, and some libraries count pages from 0.
    if (UNSET.test(text ?? '') || (text === '-1' && name !== '_page')) return undefined;
    if (/^\d+$/.test(text as string)) return Math.max(min, Number(text));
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
  const size = limit || (lastOf(query._limit ?? query._per_page) === '-1' ? Math.max(1, total) : DEFAULT_PAGE_SIZE);
  const last = Math.max(1, Math.ceil(total / size));
  const links = { first: 1, ...(page > 1 && { prev: page - 1 }), ...(page < last && { next: page + 1 }), last };
  return { total, links, items: items.slice((page - 1) * size, page * size) };
}

function mentions(value: unknown, text: string): boolean {
  if (value === null || value === undefined) return false;
  if (typeof value === 'object') return Object.values(value).some((inner) => mentions(inner, text));
  return String(value).toLowerCase().includes(text);
}

function lastOf(given: string | string[] | undefined): string | undefined {
  return [given].flat().at(-1);
}
