// An operation's own filters and order, as the queries of a resource.

import { isPlainObject, ownValue } from '../../core/json';
import { queryList } from '../../core/resources/list';
import type { Query } from '../../core/rules/types';
import { singular, wordsOf } from '../../generate/field';
import type { Match } from '../contract';
import { fieldsOf, shapeOf } from '../flatten';
import { pagingOf, queryKeysOf } from '../lists/page';
import type { SpecCollection } from './find';

const SEARCH = /^(q|query|search|search (term|text|query)|keywords?)$/;
const SORT = /^(sort|ordering|sorting|(sort|order) ?(by|field|key))$/;
const DIRECTION = /^(order|direction|dir|sort (order|direction|dir))$/;
const IS_DESCENDING = /^(sort |is )?(desc|descending|reverse)$/;
/** The word before or after a field's name, and the operator that it stands for. */
const OPERATORS: [RegExp, string][] = [
  [/^(min|after|since|from|gte)$/, 'gte'],
  [/^(max|before|until|to|lte)$/, 'lte'],
  [/^(i?contains|like)$/, 'contains'],
  [/^i?startswith$/, 'startsWith'],
  [/^(i?exact|eq)$/, 'eq'],
  ...['gt', 'lt', 'ne', 'in'].map((name): [RegExp, string] => [new RegExp(`^${name}$`), name]),
];

type Fields = Map<string, unknown[]>;

/** `ignored` names what was asked for, and is nothing that we can do. */
export function queried(
  match: Match,
  collection: SpecCollection,
  rows: unknown[],
  query: Query,
): { rows: unknown[]; ignored: string[] } {
  const { document } = match.contract;
  const pagingNames = Object.values(pagingOf(match)).map(({ name }) => name);
  // JSON:API keeps a thing's fields one level down.
  const inner = [...fieldsOf(document, collection.fields.get('attributes') ?? [])].map(
    ([name, own]) => [`attributes.${name}`, own] as const,
  );
  const fields: Fields = new Map([...collection.fields, ...inner]);
  const declared = queryKeysOf(match);
  const translated: Query = {};
  const ignored: string[] = [];
  for (const [key, given] of Object.entries(query)) {
    const own =
      declared.find(({ name }) => name === key) ?? declared.find(({ name }) => name === key.replace(/\[.*/s, ''));
    let values = [given ?? []].flat();
    if (pagingNames.includes(key) || (!own && key === 'cursor') || values.every((value) => value === '')) continue;
    if (own && shapeOf(document, own.schemas, 'array') && !(own.parameter.explode && values.length > 1))
      values = values.flatMap((value) => value.split(own.parameter.separator));
    if (own && shapeOf(document, own.schemas, 'boolean'))
      values = values.map((value) => String(/^(true|1|yes|on)$/i.test(value)));
    const part = own && translate(key, values, fields, rows);
    if (part) Object.assign(translated, part);
    else ignored.push(key);
  }
  const isReversed = translated._sort === undefined && String(translated._order).startsWith('desc');
  const isField = (name: string): boolean =>
    fields.has(name) ||
    (fields.has(name.replace(/\..*/s, '')) && !/[.:](gte?|lte?|ne|eq|in|contains|startsWith)$/.test(name));
  const { items, ignored: unknown = [] } = queryList(rows, translated, isField);
  return { rows: isReversed ? items.toReversed() : items, ignored: [...ignored, ...unknown] };
}

function fieldNamed(fields: Fields, words: string): string | undefined {
  const names = [...fields.keys()];
  return [words, singular(words), `${words} at`, `attributes ${words}`]
    .map((each) => names.find((name) => wordsOf(name) === each))
    .find(Boolean);
}

/** Undefined for a parameter that we cannot read. */
function translate(key: string, values: string[], fields: Fields, rows: unknown[]): Query | undefined {
  const [, stem = '', rest = ''] = /^([^[]*)(.*)$/s.exec(key.replace(/^filter\[([^\]]+)\]/, '$1')) ?? [];
  const words = wordsOf(stem);
  const field = fieldNamed(fields, words);
  if (!field && IS_DESCENDING.test(words)) return { _order: values[0] === 'true' ? 'desc' : 'asc' };
  if ((DIRECTION.test(words) || SORT.test(words)) && values.every((value) => /^(asc|desc)(ending)?$/i.test(value)))
    return { _order: values };
  if (SORT.test(words) || (words === 'order' && !field)) {
    const keys = values
      .join(',')
      .split(/,(?!(?:asc|desc)\b)/i)
      .map((text) => sortKeyOf(text, fields));
    return keys.includes(undefined) ? undefined : { _sort: keys as string[] };
  }
  // GitHub's `state=all`.
  if (field)
    return values.some((value) => /^(all|any|\*)$/.test(value)) ? {} : { [pathTo(field, rows) + rest]: values };
  if (SEARCH.test(words)) return { q: values };
  const [, first = '', afterFirst = ''] = /^(\w+) (.*)$/.exec(words) ?? [];
  const [, beforeLast = '', last = ''] = /^(.*) (\w+)$/.exec(words) ?? [];
  for (const [word, name] of [
    [last, beforeLast],
    [first, afterFirst],
  ] as const) {
    const [operator, bounded] = [OPERATORS.find(([pattern]) => pattern.test(word))?.[1], fieldNamed(fields, name)];
    if (operator && bounded) return { [`${bounded}:${operator}`]: values };
  }
  return undefined;
}

/** `?tags=dog` over `tags: [{name: "dog"}]`. */
function pathTo(field: string, rows: unknown[]): string {
  const [sample] = rows.slice(0, 20).flatMap((row) => ownValue(row, field) ?? []);
  const inner = isPlainObject(sample) && ['name', 'login', 'slug', 'id'].find((name) => name in sample);
  return inner ? `${field}.${inner}` : field;
}

/** `-created`, `created:desc`, `created,desc` and `created_desc`, as `-createdAt`. */
function sortKeyOf(text: string, fields: Fields): string | undefined {
  const [, name = '', direction] = /^(.*?)(?: (asc|desc))?$/s.exec(wordsOf(text)) ?? [];
  const field = fieldNamed(fields, name);
  return field && (text.startsWith('-') || direction === 'desc' ? `-${field}` : field);
}
