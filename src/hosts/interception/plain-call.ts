// The calls of `fetch` that may take the shortest way.

import { isPlainObject } from '../../core/json';
import { pageUrl } from './page';

export interface PlainCall {
  url: URL;
  /** A copy of what was given. */
  init: RequestInit & { headers: Record<string, string>; body?: string; signal?: AbortSignal };
  /** All that decides which headers `fetch` adds, and whether it refuses the call. */
  shape: string;
}

/** On a plain reply, these have no effect beyond the request's headers. */
const SETTINGS = ['method', 'credentials', 'cache', 'mode', 'redirect', 'referrerPolicy', 'keepalive', 'priority'];
const PLAIN_VALUE = /^[!-~](?:[ -~]*[!-~])?$/;
/** What `fetch` does with these depends on their value. */
const JUDGED_HEADER = /^(content-length|connection|host|expect|upgrade|keep-alive|transfer-encoding)$/i;

export function plainCallOf(input: unknown, given: RequestInit = {}): PlainCall | undefined {
  const text = input instanceof URL ? input.href : input;
  if (typeof text !== 'string' || !isPlainObject(given)) return undefined;
  const headers = plainHeadersOf(given.headers ?? {});
  if (!headers || given.headers === null || given.mode === 'no-cors') return undefined;
  const page = pageUrl()?.href;
  const url = URL.parse(text, page);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || /#|\?$|[^!-~]/.test(url.href))
    return undefined;
  const init: Record<string, unknown> = { headers };
  let shape = `${url.origin} ${page} ${JSON.stringify(Object.keys(headers))}`;
  for (const key in given) {
    const value = given[key];
    if (value === undefined || key === 'headers' || (value === null && (key === 'body' || key === 'signal'))) continue;
    const kind = kindOf(key, value);
    if (kind === undefined) return undefined;
    init[key] = value;
    shape += ` ${key}=${kind}`;
  }
  return { url, init: init as unknown as PlainCall['init'], shape };
}

function kindOf(key: string, value: unknown): string | undefined {
  if (key === 'body') return typeof value === 'string' ? String(value !== '') : undefined;
  if (key === 'signal') return value instanceof AbortSignal && !value.aborted ? 'open' : undefined;
  const isSimple = typeof value === 'boolean' || (typeof value === 'string' && /^[\w-]+$/.test(value));
  return isSimple && SETTINGS.includes(key) ? JSON.stringify(value) : undefined;
}

function plainHeadersOf(given: unknown): Record<string, string> | undefined {
  if (!isPlainObject(given) && !(given instanceof Headers && !given.has('set-cookie'))) return undefined;
  const headers: Record<string, unknown> = given instanceof Headers ? Object.fromEntries(given) : { ...given };
  const isPlain = (name: string): boolean =>
    typeof headers[name] === 'string' && PLAIN_VALUE.test(headers[name]) && !JUDGED_HEADER.test(name);
  return Object.keys(headers).every(isPlain) ? (headers as Record<string, string>) : undefined;
}
