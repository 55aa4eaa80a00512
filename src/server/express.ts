import { createReadStream } from 'node:fs';
import { extname, resolve } from 'node:path';
import { messageOf } from '../files/errors';
import { setOwn, stringifyJson } from '../files/json';
import { cookieLine } from '../reply/from-reply';
import { contentTypeOf, JSON_TYPE } from '../rules/media-types';
import type { Cookie } from '../rules/types';
import { statusOnContext } from './context-reply';
import type { Layer, LayerContext } from './exchange';
import { isHttpError } from './layers/errors';

type CookieOptions = Omit<Cookie, 'value' | 'expires'> & { expires?: Date };

/** Runs `(req, res, next)` middleware, with the parts of Express's request and response that mocks use. */
export function fromExpress(handler: (...parameters: never[]) => unknown): Layer {
  return async (ctx, next) => {
    const { req, res } = ctx;
    // Express starts at 200 where Koa starts at 404.
    const statusBefore = res.statusCode;
    if (statusBefore === 404) res.statusCode = 200;
    const passesOn = await new Promise<boolean>((settle, reject) => {
      extendRequest(ctx);
      extendResponse(ctx, () => settle(false));
      res.once('close', () => settle(false));
      const onward = (error?: unknown): void =>
        error && error !== 'route' ? reject(withItsStatus(error)) : settle(true);
      Promise.resolve(Reflect.apply(handler, undefined, [req, res, onward])).catch(reject);
    });
    if (!passesOn || res.headersSent) return;
    if (res.statusCode === 200 && statusOnContext(ctx) === undefined) res.statusCode = statusBefore;
    else ctx.status = res.statusCode;
    ctx.request.body = (req as { body?: unknown }).body;
    await next();
  };
}

/** Express answers `next(error)` with the error's own status, where Koa's errors say so with `expose`. */
function withItsStatus(error: unknown): unknown {
  const { statusCode, status = statusCode } = error as { status?: number; statusCode?: number };
  if (status === undefined || !(status >= 400 && status < 600) || isHttpError(error)) return error;
  return Object.assign(new Error(messageOf(error), { cause: error }), { status, expose: true });
}

/** Under a real Express these hide its own, which it gets back if the request is passed on. */
function lend({ exchange }: LayerContext, target: object, properties: object): void {
  for (const [name, value] of Object.entries(properties)) {
    const own = Object.getOwnPropertyDescriptor(target, name);
    exchange.hosted?.undo.push(() =>
      own ? Object.defineProperty(target, name, own) : Reflect.deleteProperty(target, name),
    );
    setOwn(target, name, value);
  }
}

function extendRequest(ctx: LayerContext): void {
  const { query, params, cookies, body, files, path, hostname, protocol, secure, ip } = ctx.request;
  const get = (name: string): string | undefined => ctx.get(name) || undefined;
  lend(ctx, ctx.req, {
    ...{ query, params, cookies, body, files, path, hostname, protocol, secure, ip, get },
    header: get,
    res: ctx.res,
    originalUrl: ctx.originalUrl,
    baseUrl: '',
    xhr: ctx.get('x-requested-with').toLowerCase() === 'xmlhttprequest',
    is: ctx.is.bind(ctx),
    accepts: ctx.accepts.bind(ctx),
    // Tells body-parser that its work is done.
    _body: true,
  });
}

function extendResponse(ctx: LayerContext, done: () => void): void {
  const { res } = ctx;
  const finish = (body: unknown, type?: string): void => {
    ctx.status = res.statusCode;
    if (type && !res.hasHeader('content-type')) ctx.set('content-type', type);
    ctx.body = body;
    done();
  };
  const json = (value: unknown): void => finish(stringifyJson(value), JSON_TYPE);
  const set = (name: string | Record<string, string>, value?: string | string[]): void =>
    typeof name === 'string' ? ctx.set(name, value ?? '') : ctx.set(name);
  const chained = {
    json,
    set,
    header: set,
    append: ctx.append.bind(ctx),
    vary: ctx.vary.bind(ctx),
    attachment: ctx.attachment.bind(ctx),
    status(code: number): void {
      ctx.status = code;
    },
    type: (type: string) => ctx.set('content-type', contentTypeOf(type)),
    location: (url: string) => ctx.set('location', encodeURI(url).replace(/%25([\da-f]{2})/gi, '%$1')),
    send(body: unknown = ''): void {
      if (typeof body === 'string') finish(body, 'text/html; charset=utf-8');
      else if (body === null) finish('');
      else if (Buffer.isBuffer(body)) finish(body);
      else json(body);
    },
    sendStatus(code: number): void {
      ctx.status = code;
      finish(ctx.message);
    },
    sendFile(file: string, { root = '' } = {}): void {
      finish(
        createReadStream(resolve(root, file)).on('error', () => {}),
        contentTypeOf(extname(file) || 'bin'),
      );
    },
    redirect(first: number | string, url?: string): void {
      ctx.redirect(url ?? String(first));
      ctx.status = typeof first === 'number' ? first : 302;
      done();
    },
    cookie(name: string, value: unknown, { maxAge, expires, ...rest }: CookieOptions = {}): void {
      const text = typeof value === 'object' ? `j:${stringifyJson(value)}` : String(value);
      const seconds = maxAge === undefined ? undefined : Math.floor(maxAge / 1000);
      ctx.append(
        'set-cookie',
        cookieLine(name, { ...rest, value: text, maxAge: seconds, expires: expires?.toISOString() }),
      );
    },
    clearCookie: (name: string, { expires: _, ...rest }: CookieOptions = {}) =>
      ctx.append('set-cookie', cookieLine(name, { ...rest, value: '', maxAge: 0 })),
  };
  const methods = Object.entries(chained).map(([name, method]) => [
    name,
    (...parameters: unknown[]) => {
      Reflect.apply(method, undefined, parameters);
      return res;
    },
  ]);
  lend(ctx, res, { ...Object.fromEntries(methods), locals: ctx.state, get: res.getHeader.bind(res) });
}
