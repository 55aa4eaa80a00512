import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import original, {
  type Control,
  connect,
  type Handler,
  koaMiddleware,
  type LoggedRequest,
  type Logic,
  type MiddlewareOptions,
  type Mihawk,
  type MockContext,
  type MockRequest,
  middleware,
  type Options,
  type ProxyOptions,
  type Reply,
  type Rule,
  type RuleHandle,
  type SocketHandler,
  startMihawk,
  validateConfig,
  validateRule,
  type When,
} from 'mihawk';
import type * as Original from 'mihawk/com-types';
import { plugin, type RouteOptions } from 'mihawk/hapi';
import { type Interception, type InterceptOptions, intercept } from 'mihawk/intercept';
import { createUUID, getListByPagination } from 'mihawk/tools';
import vite, { type VitePlugin } from 'mihawk/vite';

export const logic: Logic<{ id: string }> = async (data, req, { state, reply, upstream }) =>
  reply({
    status: (await upstream()).status,
    json: [data.id, state.any, req.params.id, req.rawBody.length, req.files],
  });
export const socket: SocketHandler = (ws, req, { data, broadcast }) =>
  ws.on('message', () => broadcast([data, req.scenario], { includeSelf: false }));
export const layer = (ctx: MockContext): string => ctx.routePath + ctx.mockRelPath + ctx.request.body.any;
export const convert: Original.MockDataConvertor<{ url: string }> = (_data, extra) => ({ url: extra.url });
export const koa: Original.KoaMiddleware = (ctx: Original.KoaContext, next: Original.KoaNext) => ctx.path && next();
export const echo: Original.SocketResolveFunc = (ws: Original.WsWebSocket, _req, options) =>
  ws.send(`${options?.clientId}`);
export const json: Original.JSONValue = { a: [1, null] } satisfies Original.JSONObject;
export const proxy: ProxyOptions = {
  target: 'http://localhost',
  mode: 'record',
  hook: (req: MockRequest) => ({ key: req.path }),
};
// A test of logic may stand in for the toolkit.
export const toolkit: Parameters<Logic>[2] = {
  state: {},
  reply: (given) => given,
  upstream: async () => new Response(),
};

const options: Options = { delay: [0, 1], limits: { stateBytes: 10_000 }, fallback: { status: 418 } };
assert.deepEqual(validateConfig(options), []);
const mock: Mihawk = await startMihawk(options);
const when: When = { method: ['GET'], path: '/users/:id', query: { q: { $regex: '^a' } }, strict: ['query'] };
const reply: Reply = { status: 201, json: [1], cookies: { a: { value: 'b', sameSite: 'lax' } } };
const rule: Rule = { title: 'user', when, reply: [reply], times: 2, priority: 1, enabled: true };
assert.deepEqual(validateRule(rule), []);
const handle: RuleHandle = await mock.add(rule);
assert.equal((await fetch(`${mock.url}/users/7?q=ada`)).status, 201);
await handle.verify({ times: 1 });
const logged: LoggedRequest = await mock.waitFor('GET /users/7', { timeout: 1000 });
assert.deepEqual([logged.source, logged.reply?.body, (await mock.rules())[0]?.calls], ['rule:user', '[1]', 1]);

const scope: Control = await mock.scope();
const count: Handler = (_req, { state }) => ({ n: ++state.n });
await scope.setState({ n: 1 });
await scope.post('/count', count, { times: 1 });
const hosts: InterceptOptions = { hosts: 'api.test' };
const caught: Interception = await intercept(mock, hosts);
const response = await caught.run(scope, () => fetch('http://api.test/count', { method: 'POST' }));
assert.deepEqual([await response.json(), await scope.state()], [{ n: 2 }, { n: 2 }]);
caught.restore();

const remote = await connect(mock.url, { token: undefined });
await remote.verify({ path: /users/ }, { atLeast: 1 });
// As in `afterEach(mock.reset)`, which passes the runner's own argument.
const afterEach = (hook: (context: { task: object }) => Promise<void>) => hook({ task: {} });
await afterEach(remote.reset);
assert.deepEqual([await mock.requests(), await mock.rules()], [[], []]);
await Promise.all([remote.close(), scope.close()]);
await mock.close();

const overlay: MiddlewareOptions = { trigger: true, unmatched: { 'POST /a/**': 422 }, paths: '/a' };
const mocks = middleware(overlay);
createServer((req, res) => mocks(req, res, () => res.end()));
await Promise.all([mocks.mock.close(), koaMiddleware(overlay).mock.close()]);
export const route: RouteOptions = { rules: rule, unmatched: 422 };
const inVite: VitePlugin = vite(overlay);
assert.deepEqual([plugin.name, inVite.name, createUUID().length], ['mihawk', 'mihawk', 36]);
assert.deepEqual(getListByPagination([1, 2, 3], { index: 2, size: 2 }), [3]);

const rc: Original.MihawkRC = {
  host: '127.0.0.1',
  port: '0',
  https: null,
  logLevel: 'silent',
  mockLogicFileType: 'typescript',
};
await (await original(rc)).destory();
console.log('done');
