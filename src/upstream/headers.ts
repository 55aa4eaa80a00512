// What changes in the headers on the way to a target and back.

import type { IncomingHttpHeaders } from 'node:http';
import { ROUTED_HEADER } from '../config/origins';
import type { Relink } from '../core/reply/links';
import { movedFrom } from '../core/reply/links';
import type { HeaderMap } from '../core/rules/types';
import type { Destination, Plan } from './plan';

/** RFC 9110 §7.6.1. */
const HOP_BY_HOP = new Set([
  'connection',
  'keep-alive',
  'proxy-connection',
  'proxy-authorization',
  'proxy-authenticate',
  'te',
  'trailer',
  'upgrade',
  'transfer-encoding',
  'expect',
]);
/** In a read, they would make the target send no body, which is no use as a recording. */
const IF_CHANGED = /^(if-none-match|if-modified-since)$/;
const PARTIAL = /^(if-range|range)$/;

/** What we need of a reply: all of it, a body, one that we can unpack, or nothing. */
export type Need = 'whole' | 'body' | 'readable' | undefined;
/** These speak of the target's own origin, and would pin localhost to HTTPS or HTTP/3. */
const ABOUT_ORIGIN = new Set(['strict-transport-security', 'alt-svc']);

export function upstreamHeaders(
  given: IncomingHttpHeaders,
  plan: Plan,
  { origin }: Destination,
  via: string,
  need: Need,
): HeaderMap {
  const headers: HeaderMap = {};
  const named = connectionOptions(given.connection);
  for (const name in given) {
    if (
      HOP_BY_HOP.has(name) ||
      name.startsWith('x-mihawk-') ||
      name === ROUTED_HEADER ||
      named?.includes(name) ||
      ((need === 'whole' || need === 'body') && IF_CHANGED.test(name)) ||
      (need === 'whole' && PARTIAL.test(name))
    )
      continue;
    headers[name] = given[name] as string;
  }
  if (plan.changeOrigin !== false) headers.host = origin.host;
  if (given.cookie?.includes('mihawk-scope='))
    headers.cookie = given.cookie
      .split(/;\s*/)
      .filter((pair) => !pair.startsWith('mihawk-scope='))
      .join('; ');
  // Only what we can unpack.
  if (need && given['accept-encoding'])
    headers['accept-encoding'] =
      given['accept-encoding'].match(/\b(gzip|deflate|br)\b(\s*;\s*q=[\d.]+)?/g)?.join(', ') ?? 'identity';
  if (origin.username)
    headers.authorization ??= `Basic ${Buffer.from(decodeURIComponent(`${origin.username}:${origin.password}`)).toString('base64')}`;
  headers.via = given.via ? `${given.via}, ${via}` : via;
  for (const [name, value] of Object.entries(plan.headers ?? {}))
    headers[name.toLowerCase()] = Array.isArray(value) ? value : String(value);
  return headers;
}

/** The target's headers as pairs, without those that end at us. */
export function relayedHeaders(given: HeaderMap, dropsCors: boolean, isForward = false): [string, string | string[]][] {
  const named = connectionOptions(given.connection?.toString());
  const endsHere = (name: string): boolean =>
    HOP_BY_HOP.has(name) ||
    !!named?.includes(name) ||
    (!isForward && ABOUT_ORIGIN.has(name)) ||
    (dropsCors && name.startsWith('access-control-'));
  return Object.entries(given).filter(([name]) => !endsHere(name));
}

function connectionOptions(connection: string | undefined): string[] | undefined {
  return connection === undefined || connection === 'keep-alive'
    ? undefined
    : connection.toLowerCase().split(/\s*,\s*/);
}

export interface PathMap {
  origin: string;
  /** The start of a path at the target, and what stands for it here. */
  theirs: string;
  ours: string;
}

/** Works out from one request how paths correspond, which also undoes a `rewrite`. */
export function pathMapOf(ourPath: string, { origin, path }: Destination): PathMap {
  const [ours, theirs] = [ourPath.split('/'), (path.split('?')[0] as string).split('/')];
  while (ours.length > 1 && theirs.length > 1 && ours.at(-1) === theirs.at(-1)) {
    ours.pop();
    theirs.pop();
  }
  return { origin: origin.origin, theirs: theirs.join('/'), ours: ours.join('/') };
}

function mapPath(path: string, { theirs, ours }: PathMap): string | undefined {
  if (!path.startsWith(theirs) || !/^([/?#]|$)/.test(path.slice(theirs.length))) return undefined;
  const mapped = ours + path.slice(theirs.length);
  return mapped.startsWith('/') ? mapped : `/${mapped}`;
}

/** For links to the target, which are to start with `origin`. */
export function relinkTo(origin: string, map: PathMap): Relink {
  const toPath = movedFrom(map.origin, '');
  return (url) => {
    const path = toPath(url);
    const mapped = path === undefined ? undefined : mapPath(path, map);
    return mapped && origin + mapped;
  };
}

/** Makes redirects and cookies meant for the target work at our address. Locations come out as paths. */
export function localised(headers: HeaderMap, map: PathMap, isSecure: boolean): HeaderMap {
  const result = { ...headers };
  const { location, 'set-cookie': cookies } = headers;
  if (typeof location === 'string' && /^(\/|https?:)/i.test(location) && URL.canParse(location, map.origin)) {
    // A header's characters are bytes, which `URL` would encode as UTF-8 a second time.
    const url = new URL(
      location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`),
      map.origin,
    );
    const path = url.pathname + url.search + url.hash;
    // Two slashes would name another host.
    if (url.origin === map.origin && !path.startsWith('//')) result.location = mapPath(path, map) ?? url.href;
  }
  if (cookies) result['set-cookie'] = [cookies].flat().map((line) => localCookie(line, map, isSecure));
  return result;
}

function localCookie(line: string, map: PathMap, isSecure: boolean): string {
  const cookie = line
    .replace(/;\s*domain\s*=[^;]*/gi, '')
    .replace(/(;\s*path\s*=\s*)(\/[^;]*)/i, (_all, start, path) => start + (mapPath(path, map) ?? '/'));
  // These names are valid only with Secure, which browsers accept from localhost.
  if (isSecure || /^\s*__(secure|host)-/i.test(cookie)) return cookie;
  return cookie.replace(/;\s*(secure|partitioned)\s*(?=;|$)/gi, '').replace(/(;\s*samesite\s*=\s*)none/i, '$1Lax');
}
