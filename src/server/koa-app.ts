import { parse as parseQuery } from 'node:querystring';
import { format } from 'node:util';
import { parse as parseCookies } from 'cookie';
import Koa from 'koa';
import { shownConfig } from '../config/shown-config';
import { setOwn } from '../files/json';
import { withoutDataExtension } from '../folder/lookup';
import type { MockRequest } from '../rules/types';
import type { LayerContext, MockContext } from './exchange';

const EVERY_KEY = { maxKeys: 0 };

/** A Koa app whose contexts carry our additions. Each is worked out on first use, as most requests need none. */
export function createKoaApp(): Koa {
  const app = new Koa();
  app.silent = true;
  const lazily = (name: string, compute: (request: MockRequest) => unknown): void => {
    const slot = Symbol(name);
    Object.defineProperty(app.request, name, {
      get() {
        if (!(slot in this)) this[slot] = compute(this);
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
  keepEveryQueryKey(app);
  readPathQuickly(app);
  Object.defineProperties(app.context, {
    mihawk: {
      get(this: LayerContext): MockContext['mihawk'] {
        const { config, engine } = this.exchange;
        return { config: shownConfig(config), verbose: (...values) => engine.log.verbose(format(...values)) };
      },
    },
    routePath: {
      get(this: LayerContext) {
        return `${this.method} ${this.path}`;
      },
      set(this: LayerContext, value: string) {
        setOwn(this, 'routePath', value);
      },
    },
    mockRelPath: {
      get(this: LayerContext) {
        const path = this.exchange.pathUnderData?.replace(/^\.?\//, '') ?? this.method + this.path;
        return withoutDataExtension(path).replace(/\/$/, '/index');
      },
      set(this: LayerContext, value: string) {
        this.exchange.pathUnderData = value;
      },
    },
  });
  return app;
}

/** Koa's parser assigns to a plain object, where a key named `__proto__` is lost or becomes the prototype. */
function keepEveryQueryKey(app: Koa): void {
  const { set } = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(app.request), 'query') as PropertyDescriptor;
  const slot = Symbol('query');
  Object.defineProperty(app.request, 'query', {
    get() {
      const text: string = this.querystring;
      if (this[slot]?.text !== text) this[slot] = { text, query: parseQuery(text, '&', '=', EVERY_KEY) };
      return this[slot].query;
    },
    set,
  });
}

/** Koa builds a whole URL object for the path, which most of the pipeline asks for. */
function readPathQuickly(app: Koa): void {
  const { get, set } = Object.getOwnPropertyDescriptor(
    Object.getPrototypeOf(app.request),
    'path',
  ) as PropertyDescriptor;
  Object.defineProperty(app.request, 'path', {
    get() {
      const { url } = this.req;
      if (url[0] !== '/' || url.includes('#')) return get?.call(this);
      const query = url.indexOf('?');
      return query < 0 ? url : url.slice(0, query);
    },
    set,
  });
}
