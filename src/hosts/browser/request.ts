import { parse as parseCookies } from 'cookie';
import { askedBy } from '../../core/graphql/asked';
import { essenceOf } from '../../core/rules/media-types';
import type { MockRequest } from '../../core/rules/types';
import { parse as parseQuery } from './stand-ins/node';

/** A call of the page, with the properties that it would have on a port. */
export function requestOf(method: string, address: URL, given: Record<string, string>): MockRequest {
  const { host, hostname, origin, href, pathname, search } = address;
  const protocol = /^(https|wss):/.test(href) ? 'https' : 'http';
  const headers: Record<string, string> = {
    accept: '*/*',
    'accept-language': navigator.languages.join(),
    'user-agent': navigator.userAgent,
    referer: location.href.replace(/#.*/, ''),
    ...given,
    host,
  };
  const request = {
    method,
    headers,
    header: headers,
    host,
    hostname,
    origin,
    href,
    protocol,
    secure: protocol === 'https',
    ip: '127.0.0.1',
    path: pathname,
    originalUrl: pathname + search,
    search,
    querystring: search.slice(1),
    query: parseQuery(search),
    params: {},
    body: {},
    files: {},
    rawBody: Buffer.alloc(0),
    cookies: { ...parseCookies(headers.cookie ?? '') },
    type: essenceOf(headers['content-type']),
    get url(): string {
      return this.path + this.search;
    },
    set url(url: string) {
      const { pathname: path, search } = new URL(url, href);
      Object.assign(this, { path, search, querystring: search.slice(1), query: parseQuery(search) });
    },
    get: (name: string): string => headers[name.toLowerCase()] ?? '',
  };
  return request as unknown as MockRequest;
}

/** Once its body is in. */
export function noteOperation(request: MockRequest): void {
  const { name, variables = {} } = askedBy(request) ?? {};
  Object.assign(request, { operation: name, variables });
}
