// An operation's own filters and order.

import { isPlainObject, ownValue } from '../../core/json';
import { queryList } from '../../core/resources/list';
import type { Query } from '../../core/rules/types';
import { singular, wordsOf } from '../../generate/field';
import type { Match } from '../contract';
import { shapeOf } from '../flatten';
import { pagingOf } from '../lists/page';
import type { SpecCollection } from './find';

const SEARCH = /^(q|query|search|search (term|text|query)|keywords?)$/;
const SORT = /^(sort|ordering|sorting|(sort|order) (by|field|key))$/;
const DIRECTION = /^(order|direction|dir|sort (order|direction|dir))$/;
const BOUND = /^(?:(min|max) (.+)|(.+) (min|max|after|before|since|from|until|to))$/;

/** `ignored` names what was asked for, and is nothing that we can do. */
export function queried(
  match: Match,
  { fields }: SpecCollection,
  rows: unknown[],
  query: Query,
): { rows: unknown[]; ignored: string[] } {
  const pagingNames = Object.values(pagingOf(match)).map(({ name }) => name);
  const fieldNamed = (words: string): string | undefined =>
    [words, singular(words), `${words} at`]
      .map((each) => [...fields.keys()].find((name) => wordsOf(name) === each))
      .find(Boolean);
  const translated: Query = {};
  const ignored: string[] = [];
  for (const [key, given] of Object.entries(query)) {
    const name = key.replace(/^filter\[([^\]]+)\]/, '$1');
    const [, stem = '', rest = ''] = /^([^[]*)(.*)$/s.exec(name) ?? [];
    const parameter = match.operation.parameters.find(
      (each) => each.in === 'query' && [key, key.replace(/\[.*/s, '')].includes(each.name),
    );
    const words = wordsOf(stem);
    let values = [given ?? []].flat();
    if (pagingNames.includes(key) || (!parameter && key === 'cursor') || values.every((value) => value === ''))
      continue;
    if (parameter && shapeOf(match.contract.document, [parameter.schema], 'array'))
      values = values.flatMap((value) =>
        parameter.explode && values.length > 1 ? value : value.split(parameter.separator),
      );
    const field = parameter && fieldNamed(words);
    const [, edge, bounded, bounded2, edge2] = (parameter && BOUND.exec(words)) ?? [];
    const boundField = fieldNamed(bounded ?? bounded2 ?? '');
    const isDirection = values.every((value) => /^(asc|desc)/i.test(value) && !fieldNamed(wordsOf(value)));
    if (!parameter) ignored.push(key);
    else if (isDirection && (DIRECTION.test(words) || SORT.test(words)))
      translated._order = values.map((value) => value.toLowerCase());
    else if (SORT.test(words) || (words === 'order' && !field)) {
      const keys = values.flatMap((value) => value.split(',')).map((text) => sortKeyOf(text, fieldNamed));
      if (keys.includes(undefined)) ignored.push(key);
      else translated._sort = keys as string[];
    } else if (field) {
      // GitHub's `state=all`.
      if (!values.some((value) => /^(all|any|\*)$/.test(value))) translated[pathTo(field, rows) + rest] = values;
    } else if (SEARCH.test(words)) translated.q = values;
    else if (boundField)
      translated[`${boundField}_${/min|after|since|from/.test(edge ?? edge2 ?? '') ? 'gte' : 'lte'}`] = values;
    else ignored.push(key);
  }
  const isReversed = translated._sort === undefined && String(translated._order).startsWith('desc');
  const isField = (name: string): boolean =>
    fields.has(name) || (fields.has(name.replace(/\..*/s, '')) && !/\.(gte?|lte?|ne|eq|in)$/.test(name));
  const { items, ignored: unknown = [] } = queryList(rows, translated, isField);
  return { rows: isReversed ? items.toReversed() : items, ignored: [...ignored, ...unknown] };
}

/** `?tags=dog` over `tags: [{name: "dog"}]`. */
function pathTo(field: string, rows: unknown[]): string {
  const [sample] = rows.slice(0, 20).flatMap((row) => ownValue(row, field) ?? []);
  const inner = isPlainObject(sample) && ['name', 'login', 'slug', 'id'].find((name) => name in sample);
  return inner ? `${field}.${inner}` : field;
}

/** `-created`, `created:desc`, `created desc` and `created_desc`, as `-createdAt`. */
function sortKeyOf(text: string, fieldNamed: (words: string) => string | undefined): string | undefined {
  const [, name = '', direction] = /^(.*?)(?: (asc|desc))?$/s.exec(wordsOf(text)) ?? [];
  const field = fieldNamed(name);
  return field && (text.startsWith('-') || direction === 'desc' ? `-${field}` : field);
}
