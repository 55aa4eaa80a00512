// Makes the counts, flags and links around a list, and in its headers, true of the page that it is.

import { isPlainObject } from '../../core/json';
import type { HeaderMap } from '../../core/rules/types';
import { wordsOf } from '../../generate/field';
import { type ReplyRole, roleOf } from '../../generate/paging-names';
import type { Contract } from '../contract';
import type { ListSpot, Spot } from '../data/anatomy';
import { valueIn, withValueIn } from '../data/nested';
import { flatten, shapeOf } from '../flatten';
import type { Page, Pointer } from './page';

const MONEY = /^(currency|subtotal|tax|discount)\b/;
const LINK = /\b(links?|url|uri|href|path)\b/;

/** What a place may hold, best first. None means that there is no such thing. */
function valuesFor(role: ReplyRole, page: Page, isLink: boolean, hasTotal: boolean): unknown[] {
  const { rows, start, size, total, paging, at } = page;
  const hasNext = start + rows.length < total;
  const pages = Math.ceil(total / size);
  const spelt = ({ page, offset, cursor, id, query, url }: Pointer): unknown[] => {
    const isCounted = paging.page ?? paging.offset;
    const number = paging.after?.isNumber && !isCounted ? id : query[0] === paging.offset?.name ? offset : page;
    return isLink || !paging.after ? [url, number, query[1]] : [cursor, number];
  };
  const values: Record<ReplyRole, () => unknown[]> = {
    pages: () => [pages, 1],
    total: () => [total],
    count: () => [hasTotal ? rows.length : total],
    page: () => [at(Math.floor(start / size) * size).page],
    size: () => [size],
    offset: () => [start],
    hasNext: () => [hasNext],
    isLast: () => [!hasNext],
    hasPrevious: () => [start > 0],
    isEmpty: () => [rows.length === 0],
    firstId: () => rows.slice(0, 1).map(page.idOf),
    lastId: () => rows.slice(-1).map(page.idOf),
    next: () => (hasNext ? spelt(at(start + rows.length)) : []),
    previous: () => (start > 0 ? spelt(at(isLink || !paging.before ? Math.max(0, start - size) : start)) : []),
    first: () => [...spelt(at(0)), start === 0],
    last: () => [...spelt(at(Math.max(0, pages - 1) * size)), !hasNext],
    self: () => [at(start).url?.replace(start === 0 ? /\?.*/ : '', '')],
  };
  return values[role]();
}

export function inEnvelope(
  contract: Contract,
  list: ListSpot,
  envelope: unknown,
  page: Page,
  rows: unknown[],
): unknown {
  const isBill = list.around.some(({ path }) => MONEY.test(wordsOf(path.join(' '))));
  const hasTotal = list.around.some(({ path }) => roleOf(path) === 'total');
  let result = withValueIn(envelope, list.path, rows);
  for (const spot of list.around) {
    const { path, schemas } = spot;
    const role = roleOf(path);
    if (!role || (isBill && role === 'total')) continue;
    const values = valuesFor(role, page, isLink(contract, spot), hasTotal).filter((value) => value !== undefined);
    // Only a way onward is worth making the objects around it for.
    if (!isPlainObject(valueIn(result, path.slice(0, -1))) && (role !== 'next' || values.length === 0)) continue;
    const before = valueIn(envelope, path);
    const isAbsent = values.length === 0 && /^(next|previous|firstId|lastId)$/.test(role);
    const value = isAbsent ? nothingFor(contract, spot, before) : bestOf(contract, spot, page, values);
    const isObject = !isAbsent && !isPlainObject(before) && shapeOf(contract.document, schemas, 'object');
    result = withValueIn(
      result,
      path,
      isAbsent ? value : isObject ? contract.sampler.sample(schemas) : (value ?? before),
    );
  }
  return result;
}

function isLink({ document }: Contract, { path, schemas }: Spot): boolean {
  const { format = '', description = '', example = '' } = flatten(document, schemas).keywords;
  if (/\b(cursor|token|after|marker|key|offset)$/.test(wordsOf(path.at(-1) as string))) return false;
  return (
    LINK.test(wordsOf(`${path.join(' ')} ${format}`)) ||
    /\bUR[LI]\b/i.test(description) ||
    /^(https?:)?\//.test(example)
  );
}

function bestOf(contract: Contract, spot: Spot, { paging }: Page, values: unknown[]): unknown {
  const numbers = values.filter((value) => typeof value === 'number');
  const spelt = [...numbers, ...numbers.map(String)];
  // `next_page` is a number, also where that is written as text.
  const isNumber =
    /\b(page|offset|number)$/.test(wordsOf(spot.path.at(-1) as string)) && !isLink(contract, spot) && !paging.after;
  return (isNumber ? [...spelt, ...values] : [...values, ...spelt]).find((value) =>
    contract.allows(spot.schemas, value),
  );
}

/** How a place says "none". One that cannot keeps what it had. */
function nothingFor(contract: Contract, { schemas, isRequired }: Spot, before: unknown): unknown {
  if (contract.allows(schemas, null)) return null;
  return isRequired ? (['', 0, {}].find((value) => contract.allows(schemas, value)) ?? before) : undefined;
}

/** Of the headers that a reply has, those about paging are made true or left out. */
export function withPagingHeaders(headers: HeaderMap, page: Page): HeaderMap {
  const hasTotal = Object.keys(headers).some((name) => roleOf([name]) === 'total');
  const entries = Object.entries(headers).flatMap(([name, given]) => {
    if (name === 'link') {
      const links = (['next', 'previous', 'first', 'last'] as const).flatMap((role) => {
        const [url] = valuesFor(role, page, true, hasTotal);
        return url && page.size < page.total ? [`<${url}>; rel="${role.replace('previous', 'prev')}"`] : [];
      });
      return links.length > 0 ? [[name, links.join(', ')]] : [];
    }
    const role = roleOf([name]);
    if (!role) return [[name, given]];
    const values = valuesFor(role, page, !/cursor|token/.test(name), hasTotal);
    const value = name.endsWith('page') ? values.find((each) => typeof each === 'number') : values[0];
    return value === undefined ? [] : [[name, String(value)]];
  });
  return Object.fromEntries(entries);
}
