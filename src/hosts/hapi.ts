import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { compileRuntimeRule } from '../control/runtime-rules';
import { ruleSchema } from '../core/rules/rule';
import { RuleSet } from '../core/rules/rule-set';
import type { Rule } from '../core/rules/types';
import { decodeLeniently } from '../core/rules/url-path';
import { validated } from '../core/rules/validate';
import type { Arrival } from '../pipeline/context';
import { type Overlay, requireUnmatched, type Unmatched } from './overlay';
import { createOverlay, type MiddlewareOptions } from './overlay-options';

/** What a route may hold in `options.plugins.mihawk`. A rule with no `when.path` is for all that hapi routes there. */
export interface RouteOptions {
  rules?: Rule | Rule[];
  unmatched?: Unmatched;
}

// The little of hapi's types that is used, so that none need be installed.
interface HapiRoute {
  method: string;
  path: string;
  settings: { plugins?: { mihawk?: RouteOptions } };
}

interface HapiRequest {
  method: string;
  path: string;
  info: { hostname: string };
  raw: { req: IncomingMessage; res: ServerResponse };
}

interface HapiServer {
  match(method: string, path: string, host?: string): HapiRoute | null;
  table(): HapiRoute[];
  expose(key: string, value: unknown): void;
  ext(event: string, method: (request: HapiRequest, toolkit: { abandon: symbol; continue: symbol }) => unknown): void;
}

type RouteMocks = Pick<Arrival, 'rules' | 'unmatched'>;

/** Lays the mocks over a hapi server. `server.plugins.mihawk.mock` controls them. */
export const plugin = {
  name: 'mihawk',
  register(hapi: object, options: MiddlewareOptions = {}): void {
    const server = hapi as HapiServer;
    const overlay = createOverlay(options);
    const compiled = new WeakMap<RouteOptions, Map<string, RouteMocks>>();
    const mocksOf = (route: HapiRoute | null): RouteMocks => {
      const given = route?.settings.plugins?.mihawk;
      if (!route || !given) return {};
      const byPath = compiled.get(given) ?? new Map<string, RouteMocks>();
      if (!byPath.has(route.path)) compiled.set(given, byPath.set(route.path, compileRoute(overlay, route, given)));
      return byPath.get(route.path) as RouteMocks;
    };
    server.expose('mock', overlay.mock);
    // A bad rule stops the start, rather than its first request.
    server.ext('onPreStart', () => {
      overlay.engine.wake();
      server.table().forEach(mocksOf);
    });
    server.ext('onPostStop', () => overlay.engine.rest());
    // Before routing, so that a route which does not exist yet can be mocked too.
    server.ext('onRequest', async (request, toolkit) => {
      // hapi 20's `inject()` has no socket.
      request.raw.req.socket ??= request.raw.req.connection ?? ({} as Socket);
      const route = routeOf(server, request);
      const mocks = mocksOf(route);
      const params = route && mocks.rules ? paramsIn(request.path, route) : undefined;
      const isAnswered = await overlay.serve(request.raw.req, request.raw.res, { ...mocks, params });
      return isAnswered ? toolkit.abandon : toolkit.continue;
    });
  },
};

export default plugin;

function routeOf(server: HapiServer, { method, path, info }: HapiRequest): HapiRoute | null {
  try {
    return server.match(method, path, info.hostname);
  } catch {
    // hapi answers a malformed path itself.
    return null;
  }
}

/** hapi has matched the route already, but gives its params only later. */
function paramsIn(path: string, route: HapiRoute): Record<string, string> {
  const names: string[] = [];
  const pattern = route.path.replace(/(\/?)\{(\w+)(\?|\*\d*)?\}|[^\w/]/g, (text, slash, name, kind = '') => {
    if (!name) return `\\${text}`;
    names.push(name);
    if (kind === '*') return `(?:${slash}(.*))?`;
    if (kind === '?') return `${slash && '/?'}([^/]*)`;
    return `${slash}(${Array(Number(kind.slice(1)) || 1)
      .fill('[^/]+')
      .join('/')})`;
  });
  const [, ...values] = new RegExp(`^${pattern}$`, 'i').exec(path) ?? [];
  return Object.fromEntries(values.flatMap((value, at) => (value ? [[names[at], decodeLeniently(value)]] : [])));
}

function compileRoute({ engine }: Overlay, route: HapiRoute, { rules = [], unmatched }: RouteOptions): RouteMocks {
  const name = `${route.method.toUpperCase()} ${route.path}`;

  const caller = { backend: engine, scope: engine.store.default, isRemote: false };
  const list = [rules].flat().map((given, index) => {
    const rule = validated<Rule>(ruleSchema, given, `rule for ${name}`);
    return compileRuntimeRule(caller, rule, `${name}#${index + 1}`);
  });
  return { rules: new RuleSet(list), unmatched: unmatched === undefined ? undefined : requireUnmatched(unmatched) };
}
