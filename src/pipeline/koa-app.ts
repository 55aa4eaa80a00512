import { parse as parseQuery } from 'node:querystring';
import { format } from 'node:util';
import { parse as parseCookies } from 'cookie';
import Koa from 'koa';
import { shownConfig } from '../config/shown-config';
import { askedBy } from '../core/graphql/asked';
import { setOwn } from '../core/json';
import { requiredAttributes } from '../core/reply/from-reply';
import { withoutDataExtension } from '../core/routes/lookup';
import type { MockRequest } from '../core/rules/types';
import type { MockContext } from './context';
import { visitOf } from './context';
import { place } from './layers/aliases';

const EVERY_KEY = { maxKeys: 0 };

/** A Koa app whose contexts carry our additions. Each is worked out on first use, as most requests need none. */
export function createKoaApp(): Koa {
  const app = new Koa();
  app.silent = true;
  const lazily = (name: string, compute: (request: MockRequest) => unknown): void => {
    const slot = Symbol(name);
    Object.defineProperty(app.request, name, {
      get() {
        // Kept on the request itself, also where a source is looking at a copy.
        if (!(slot in this)) this.ctx.request[slot] = compute(this);
        return this[slot];
      },
      set(value) {
        this[slot] = value;
      },
    });
  };
  lazily('params', () => ({}));
  lazily('body', () => ({}));
  lazily('files', () => ({}));
  lazily('rawBody', () => Buffer.alloc(0));
  lazily('cookies', (request) => ({ ...parseCookies(request.headers.cookie ?? '') }));
  lazily('operation', (request) => askedBy(request)?.name);
  lazily('variables', (request) => askedBy(request)?.variables ?? {});
  keepEveryQueryKey(app);
  readPathQuickly(app);
  setAcceptableCookies(app);
  Object.defineProperties(app.context, {
    mihawk: {
      get(this: MockContext): MockContext['mihawk'] {
        const { config, server } = visitOf(this);
        return { config: shownConfig(config), verbose: (...values) => server.log.verbose(format(...values)) };
      },
    },
    routePath: {
      get(this: MockContext) {
        return `${this.method} ${this.path}`;
      },
      set(this: MockContext, value: string) {
        setOwn(this, 'routePath', value);
      },
    },
    mockRelPath: {
      get(this: MockContext) {
        const path = place.of(this)?.replace(/^\.?\//, '') ?? this.method + this.path;
        return withoutDataExtension(path).replace(/\/$/, '/index');
      },
      set(this: MockContext, value: string) {
        place.set(this, value);
      },
    },
  });
  return app;
}

/** A path with perhaps a query, which needs no parser. */
function isPlainTarget(url: string): boolean {
  return url[0] === '/' && !url.includes('#');
}

function koasOwn(part: object, name: string): PropertyDescriptor {
  return Object.getOwnPropertyDescriptor(Object.getPrototypeOf(part), name) as PropertyDescriptor;
}

/** Koa's parser assigns to a plain object, where a key named `__proto__` is lost or becomes the prototype. */
function keepEveryQueryKey(app: Koa): void {
  const { set } = koasOwn(app.request, 'query');
  const slot = Symbol('query');
  Object.defineProperty(app.request, 'query', {
    get() {
      const { url } = this.req;
      const text: string = isPlainTarget(url) ? url.slice(url.indexOf('?') + 1 || url.length) : this.querystring;
      if (this[slot]?.text !== text) this[slot] = { text, query: parseQuery(text, '&', '=', EVERY_KEY) };
      return this[slot].query;
    },
    set,
  });
}

/** Koa refuses a Secure cookie over HTTP, which browsers accept from localhost and demand for some names. */
function setAcceptableCookies(app: Koa): void {
  const { get, set } = koasOwn(app.context, 'cookies');
  Object.defineProperty(app.context, 'cookies', {
    get(this: MockContext) {
      const cookies: MockContext['cookies'] = get?.call(this);
      const lenient = Object.assign(Object.create(cookies), { secure: true });
      const setCookie = (name: string, value?: string, options = {}) =>
        cookies.set.call(lenient, name, value, {
          secure: this.secure,
          ...options,
          ...requiredAttributes(name, options),
        });
      return Object.assign(Object.create(cookies), { set: setCookie });
    },
    set,
  });
}

/** Koa builds a whole URL object for the path, which most of the pipeline asks for. */
function readPathQuickly(app: Koa): void {
  const { get, set } = koasOwn(app.request, 'path');
  Object.defineProperty(app.request, 'path', {
    get() {
      const { url } = this.req;
      if (!isPlainTarget(url)) return get?.call(this);
      const query = url.indexOf('?');
      return query < 0 ? url : url.slice(0, query);
    },
    set,
  });
}
