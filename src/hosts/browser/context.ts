// As much of Koa's request and context as a page can give.

import { cookieLine } from '../../core/reply/from-reply';
import { withoutDataExtension } from '../../core/routes/lookup';
import { contentTypeOf, essenceOf, preferredType } from '../../core/rules/media-types';
import type { HeaderMap, MockRequest } from '../../core/rules/types';
import { STATUS_TEXTS } from './status-texts';
import './stand-ins/more-buffer';

const OF_THE_REQUEST =
  'method url originalUrl path query querystring search headers header host hostname protocol secure origin href ip get is accepts URL'.split(
    ' ',
  );
const SHORT_NAMES: Record<string, string> = {
  urlencoded: 'application/x-www-form-urlencoded',
  multipart: 'multipart/*',
};

const essence = (type: string): string => SHORT_NAMES[type] ?? essenceOf(contentTypeOf(type.replace(/^\+/, '*/*+')));

/** As Koa's `is()`: the name that fits, or for a name with a star the type itself. */
function typeAmong(type: string, given: string[]): string | false {
  const fits = (name: string): boolean =>
    new RegExp(`^${essence(name).replace(/[.+]/g, '\\$&').replaceAll('*', '.*')}$`).test(type);
  const found = type && (given.length > 0 ? given.flat().find(fits) : type);
  return found ? (/^\+|\*/.test(found) ? type : found) : false;
}

export class PageContext {
  state = {};
  /** What code has set. Undefined until it does. */
  status: number | undefined;
  private given: unknown;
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
    Object.assign(request, {
      ctx: this,
      req: { method, url, headers },
      URL: new URL(request.href),
      is: (...types: string[]) => typeAmong(request.type, types),
      charset: /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '')?.[1] ?? '',
      accepts: (...types: string[]) =>
        types.length === 0
          ? String(headers.accept).split(',').map(essenceOf)
          : (types.flat().find((type) => essence(type) === preferredType(headers.accept, types.flat().map(essence))) ??
            false),
    });
    Object.defineProperty(request, 'length', { get: () => Number(headers['content-length']) || undefined });
    for (const name of [...OF_THE_REQUEST, 'req'])
      Object.defineProperty(this, name, {
        get: () => Reflect.get(request, name),
        set: (value) => Reflect.set(request, name, value),
      });
  }

  get body(): unknown {
    return this.given;
  }

  set body(body: unknown) {
    this.given = body;
    if (typeof body === 'string' && /^\s*</.test(body) && !this.type) this.type = 'html';
  }

  get response(): object {
    const own = {
      get: (name: string) => this.replyHeaders[name.toLowerCase()] ?? '',
      has: (name: string) => name.toLowerCase() in this.replyHeaders,
      is: (...types: string[]) => typeAmong(this.type, types),
      headers: this.replyHeaders,
      header: this.replyHeaders,
    };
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

  set etag(tag: string) {
    this.set('etag', /^(W\/)?"/.test(tag) ? tag : `"${tag}"`);
  }

  set lastModified(time: Date | string) {
    this.set('last-modified', new Date(time).toUTCString());
  }

  vary(name: string): void {
    this.append('vary', name);
  }

  attachment(name?: string): void {
    const extension = name && /\.(\w+)$/.exec(name)?.[1];
    if (extension) this.type = extension;
    const named =
      name && (/^[\w .-]+$/.test(name) ? `filename="${name}"` : `filename*=UTF-8''${encodeURIComponent(name)}`);
    this.set('content-disposition', named ? `attachment; ${named}` : 'attachment');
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
      new Error(typeof given === 'string' ? given : (message ?? STATUS_TEXTS[status] ?? `Error ${status}`)),
      { status, expose: status < 500 },
      more,
    );
  }

  assert(holds: unknown, status: number, message?: string): void {
    if (!holds) this.throw(status, message);
  }
}
