// As much of Koa's request and context as a page can give.

import { parse as parseCookies } from 'cookie';
import { askedBy } from '../../core/graphql/asked';
import { cookieLine } from '../../core/reply/from-reply';
import { withoutDataExtension } from '../../core/routes/lookup';
import { contentTypeOf, essenceOf, preferredType } from '../../core/rules/media-types';
import type { HeaderMap, MockRequest } from '../../core/rules/types';
import { parse as parseQuery } from './stand-ins/node';

const OF_THE_REQUEST =
  'method url originalUrl path query querystring search headers header host hostname protocol secure origin href ip get is accepts'.split(
    ' ',
  );
const REASONS: Record<number, string> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  409: 'Conflict',
  500: 'Internal Server Error',
};

const essence = (type: string): string =>
  essenceOf(
    contentTypeOf(
      type.replace(/^urlencoded$/, 'application/x-www-form-urlencoded').replace(/^multipart$/, 'multipart/form-data'),
    ),
  );

export function requestOf(method: string, address: URL, headers: Record<string, string>): MockRequest {
  const { host, hostname, origin, href, pathname, search } = address;
  const protocol = /^(https|wss):/.test(href) ? 'https' : 'http';
  const request = {
    ...{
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
    },
    ...{
      path: pathname,
      originalUrl: pathname + search,
      search,
      querystring: search.slice(1),
      query: parseQuery(search),
    },
    ...{
      params: {},
      body: {},
      files: {},
      rawBody: Buffer.alloc(0),
      cookies: { ...parseCookies(headers.cookie ?? '') },
    },
    type: essenceOf(headers['content-type']),
    get url(): string {
      return this.path + this.search;
    },
    get: (name: string): string => headers[name.toLowerCase()] ?? '',
    is: (...types: string[]) => types.flat().find((type) => essence(type) === request.type) ?? false,
    accepts: (...types: string[]) =>
      types.flat().find((type) => essence(type) === preferredType(headers.accept, types.flat().map(essence))) ?? false,
  };
  return request as unknown as MockRequest;
}

/** Once its body is in. */
export function noteOperation(request: MockRequest): void {
  const { name, variables = {} } = askedBy(request) ?? {};
  Object.assign(request, { operation: name, variables });
}

export class PageContext {
  state = {};
  /** What code has set. Undefined until it does. */
  status: number | undefined;
  body: unknown;
  skipDefaultMock?: boolean;
  hitDefaultMock?: boolean;
  /** The path under `data/` that will answer, where an alias or middleware has chosen one. */
  place: string | undefined;
  replyHeaders: HeaderMap = {};
  readonly cookies = {
    get: (name: string) => this.request.cookies[name],
    set: (
      name: string,
      value?: string | null,
      { maxAge, expires, ...options }: { maxAge?: number; expires?: Date } = {},
    ): void => {
      const timing = { maxAge: maxAge && Math.round(maxAge / 1000), expires: expires?.toUTCString() };
      this.append('set-cookie', cookieLine(name, value ? { value, httpOnly: true, ...options, ...timing } : null));
    },
  };

  constructor(
    readonly request: MockRequest,
    readonly mihawk: object,
  ) {
    const { method, url, headers } = request;
    Object.assign(request, { ctx: this, req: { method, url, headers } });
    for (const name of [...OF_THE_REQUEST, 'req'])
      Object.defineProperty(this, name, {
        get: () => Reflect.get(request, name),
        set: (value) => Reflect.set(request, name, value),
      });
  }

  get response(): object {
    const own = { get: (name: string) => this.replyHeaders[name.toLowerCase()] ?? '', headers: this.replyHeaders };
    return new Proxy(this, { get: (target, name) => Reflect.get(Object.hasOwn(own, name) ? own : target, name) });
  }

  get res(): never {
    throw new Error('A browser has no ctx.res. Return the reply, or set ctx.status and ctx.body.');
  }

  get routePath(): string {
    return `${this.request.method} ${this.request.path}`;
  }

  get mockRelPath(): string {
    return withoutDataExtension(this.place?.replace(/^\.?\//, '') ?? this.request.method + this.request.path).replace(
      /\/$/,
      '/index',
    );
  }

  set mockRelPath(place: string) {
    this.place = place;
  }

  get type(): string {
    return essenceOf(this.replyHeaders['content-type'] as string);
  }

  set type(type: string) {
    this.set('content-type', contentTypeOf(type));
  }

  set(name: string | object, value?: unknown): void {
    if (typeof name === 'string')
      this.replyHeaders[name.toLowerCase()] = Array.isArray(value) ? value.map(String) : String(value);
    else for (const entry of Object.entries(name)) this.set(...entry);
  }

  append(name: string, value: unknown): void {
    this.set(name, [this.replyHeaders[name.toLowerCase()] ?? [], value].flat());
  }

  remove(name: string): void {
    delete this.replyHeaders[name.toLowerCase()];
  }

  redirect(url: string): void {
    this.set('location', url);
    this.status = /^30[0-8]$/.test(String(this.status)) ? this.status : 302;
    this.body = `Redirecting to ${url}.`;
  }

  throw(given: number | string, message?: string, more?: object): never {
    const status = typeof given === 'number' ? given : 500;
    throw Object.assign(
      new Error(typeof given === 'string' ? given : (message ?? REASONS[status] ?? `Error ${status}`)),
      { status, expose: status < 500 },
      more,
    );
  }

  assert(holds: unknown, status: number, message?: string): void {
    if (!holds) this.throw(status, message);
  }
}
