import { messageOf, UserError } from '../errors';
import { isJson, isPlainObject, parseJson, show } from '../json';
import { platform } from '../platform';
import type { Query } from '../rules/types';
import { compare, textOf, valueAt } from './fields';

type Test = (item: unknown) => boolean;

const OPERATORS = 'eq|ne|gte|lte|gt|lt|in|like|contains|startsWith|endsWith';
const WITH_OPERATOR = new RegExp(`^(.+)[_:.](${OPERATORS})$`, 's');
const IS_OPERATOR = new RegExp(`^(${OPERATORS})$`);
const MAX_PATTERN_LENGTH = 1000;
const DEEPEST_WHERE = 16;

/** `isField` tells a field from a key that is no filter, such as a cache buster. Those are given back. */
export function filtered(
  all: unknown[],
  query: Query,
  isField: (name: string) => boolean,
): { items: unknown[]; ignored: string[] } {
  const wanted = new Map<string, string[]>();
  for (const [key, given] of Object.entries(query)) {
    // `id[]=1`, `id[0]=1` and `home[city]=Oslo`, as qs and axios write them.
    const name =
      key.includes('[') && !isField(key) ? key.replace(/\[\d*\]$/, '').replace(/\[([^[\]]+)\]/g, '.$1') : key;
    wanted.set(name, [...(wanted.get(name) ?? []), ...[given ?? []].flat()]);
  }
  const ignored: string[] = [];
  let items = all;
  for (const [key, values] of wanted) {
    const [, field = key, operator] = isField(key) ? [] : (WITH_OPERATOR.exec(key) ?? []);
    if (operator ? /[_:]$/.test(key.slice(0, field.length + 1)) || isField(field) : isField(field))
      items = items.filter(
        testOf(items, field, operator ?? 'eq', operator === 'in' ? values.flatMap((text) => text.split(',')) : values),
      );
    else ignored.push(key);
  }
  return { items, ignored };
}

/** `{"or": [{"views": {"gt": 100}}, {"author": {"name": {"lt": "m"}}}]}` */
export function filteredWhere(all: unknown[], text: string): unknown[] {
  const refuse = (): never => {
    throw new UserError(`_where takes JSON such as {"views": {"gt": 100}}, but is ${show(text)}.`);
  };
  const compile = (where: unknown, path: string[]): Test => {
    if (!isPlainObject(where) || path.length > DEEPEST_WHERE) return refuse();
    const field = path.filter(Boolean).join('.');
    const tests = Object.entries(where).map(([key, value]): Test => {
      if ((key === 'or' || key === 'and') && Array.isArray(value)) {
        const branches = value.map((branch) => compile(branch, [...path, '']));
        return (item) => branches[key === 'or' ? 'some' : 'every']((holds) => holds(item));
      }
      if (isPlainObject(value)) return compile(value, [...path, key]);
      const values = [value].flat().map(textOf);
      return field && IS_OPERATOR.test(key)
        ? testOf(all, field, key, values)
        : testOf(all, field ? `${field}.${key}` : key, 'eq', values);
    });
    return (item) => tests.every((holds) => holds(item));
  };
  return all.filter(compile(isJson(text) ? parseJson(text) : refuse(), []));
}

function testOf(items: unknown[], field: string, operator: string, wanted: string[]): Test {
  const some =
    (holds: (value: unknown) => boolean): Test =>
    (item) =>
      [valueAt(item, field)].flat().some((value) => value !== undefined && holds(value));
  const texts = new Set(wanted);
  const isWanted = some((value) => texts.has(textOf(value)));
  if (operator === 'eq' || operator === 'in') return isWanted;
  if (operator === 'ne') return (item) => !isWanted(item);
  if (operator === 'like') {
    const alike = patternsOf(wanted).flatMap((pattern) =>
      platform.searchWith(pattern, (searcher) =>
        items.filter(some((value) => value !== null && searcher.test(textOf(value)))),
      ),
    );
    const found = new Set(alike);
    return (item) => found.has(item);
  }
  if (operator === 'contains' || operator === 'startsWith' || operator === 'endsWith') {
    const method = operator === 'contains' ? 'includes' : operator;
    return some(
      (value) => typeof value === 'string' && wanted.some((part) => value.toLowerCase()[method](part.toLowerCase())),
    );
  }
  const fits = (order: number): boolean =>
    order === 0 ? operator.endsWith('e') : operator[0] === 'g' ? order > 0 : order < 0;
  return some((value) => wanted.every((bound) => fits(compareToText(value, bound))));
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

/** NaN, which fits no bound, where the two cannot be compared. */
function compareToText(value: unknown, bound: string): number {
  if (typeof value === 'string') return compare(value, bound);
  if (typeof value === 'bigint' && /^-?\d{1,1000}$/.test(bound)) return compare(value, BigInt(bound));
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) - Number(bound) : Number.NaN;
}
