// Small things of Node that a page has no need of, or does otherwise.

import type { Query } from '../../../core/rules/types';

export const fitsInHeap = (): boolean => true;
export const setMaxListeners = (): void => {};
export const locateFile = (file: string): string => file;
/** No mock is packed, and a page's own body is passed as it is. */
export const decompress = async (bytes: Uint8Array): Promise<Uint8Array> => bytes;

/** Of `node:querystring`. */
export function parse(text: string): Query {
  const query: Query = Object.create(null);
  for (const [key, value] of new URLSearchParams(text))
    query[key] = key in query ? [query[key] as string, value].flat() : value;
  return query;
}
