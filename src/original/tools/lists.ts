import { inspect } from 'node:util';
import { wholeNumber } from './whole-number';

type Identity<Item> = keyof Item | readonly (keyof Item)[] | ((item: Item) => unknown);

interface Page {
  index?: number | string;
  size?: number | string;
}

const IN_FULL = { depth: null, maxArrayLength: null, maxStringLength: null, sorted: true };

/** A new list with the first item of each identity. Identities are compared by content. */
export function dedupe<Item>(list: readonly Item[], by?: Identity<Item>): Item[] {
  const seen = new Set<string>();
  return list.filter((item) => {
    // Unlike JSON, this tells undefined from null and copes with BigInt and cycles.
    const identity = inspect(identityOf(item, by), IN_FULL);
    if (seen.has(identity)) return false;
    seen.add(identity);
    return true;
  });
}

function identityOf<Item>(item: Item, by?: Identity<Item>): unknown {
  if (by === undefined) return item;
  if (typeof by === 'function') return by(item);
  return typeof by === 'object' ? by.map((key) => item?.[key]) : item?.[by];
}

/** The items of one page. Pages count from 1. */
export function getListByPagination<Item>(list: readonly Item[], { index = 1, size = 10 }: Page = {}): Item[] {
  const count = wholeNumber('The page size', size, 1);
  const start = (wholeNumber('The page index', index, 1) - 1) * count;
  return list.slice(start, start + count);
}
