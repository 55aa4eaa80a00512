import { ownValue, setOwn } from '../../core/json';
import type { MockContext } from '../context';
import { lend } from '../lend';

/** What middleware assigns to these is what rules and logic then see. */
const SHARED = [
  'query',
  'params',
  'cookies',
  'body',
  'files',
  'path',
  'hostname',
  'protocol',
  'secure',
  'ip',
  'ips',
  'subdomains',
];

export function extendRequest(ctx: MockContext): void {
  const { request } = ctx;
  const get = (name: string): string | undefined => ctx.get(name) || undefined;
  const properties = {
    get,
    header: get,
    res: ctx.res,
    originalUrl: ctx.originalUrl,
    baseUrl: '',
    xhr: ctx.get('x-requested-with').toLowerCase() === 'xmlhttprequest',
    is: ctx.is.bind(ctx),
    accepts: ctx.accepts.bind(ctx),
    acceptsCharsets: ctx.acceptsCharsets.bind(ctx),
    acceptsEncodings: ctx.acceptsEncodings.bind(ctx),
    acceptsLanguages: ctx.acceptsLanguages.bind(ctx),
    param: (name: string, fallback?: unknown) =>
      request.params[name] ?? ownValue(request.body, name) ?? request.query[name] ?? fallback,
    // Tells body-parser that its work is done.
    _body: true,
  };
  for (const name of SHARED) {
    Object.defineProperty(properties, name, {
      configurable: true,
      enumerable: true,
      get: () => Reflect.get(request, name),
      set: (value) => (name === 'path' ? Reflect.set(request, name, value) : setOwn(request, name, value)),
    });
  }
  lend(ctx, ctx.req, properties);
}

/** Express 5 makes `req.query` read-only, so its users replace the whole property. */
export function takeRedefined({ req, request }: MockContext): void {
  for (const name of SHARED) {
    const value = Reflect.get(req, name);
    if (typeof value === 'object' && value !== Reflect.get(request, name) && !Array.isArray(value))
      setOwn(request, name, value);
  }
}
