import { createRandNum, pickRand } from './random';
import { createRandId, createRandStrByLimit } from './strings';
import { wholeNumber } from './whole-number';

/** Reserved by RFC 2606, so a made-up link or address reaches nobody. */
export const EXAMPLE_DOMAINS = ['example.com', 'example.net', 'example.org'];
const HEX = '0123456789abcdef';

interface UrlOptions {
  includeQuery?: boolean;
  includeHash?: boolean;
}

interface ImageOptions {
  width?: number;
  height?: number;
  query?: string | Record<string, string | number | boolean>;
}

export function createRandUrl({ includeQuery, includeHash }: UrlOptions = {}): string {
  const query = includeQuery ? `?${createRandId(3)}=${createRandId()}` : '';
  const hash = includeHash ? `#${createRandId()}` : '';
  return `https://${createRandId()}.${pickRand(EXAMPLE_DOMAINS)}/${createRandId()}${query}${hash}`;
}

export function createRandIp(v6 = false): string {
  if (v6) return Array.from({ length: 8 }, () => createRandStrByLimit(4, HEX)).join(':');
  return Array.from({ length: 4 }, () => createRandNum(0, 255)).join('.');
}

/** Hex digits with no `#`. */
export function createRandColor(short = false): string {
  return createRandStrByLimit(short ? 3 : 6, HEX);
}

export function createRandImage({ width = 100, height = 100, query = '' }: ImageOptions = {}): string {
  const url = new URL(`https://picsum.photos/${wholeNumber('width', width, 1)}/${wholeNumber('height', height, 1)}`);
  if (typeof query === 'string') url.search = query;
  else for (const [name, value] of Object.entries(query)) url.searchParams.append(name, String(value));
  return url.href;
}
