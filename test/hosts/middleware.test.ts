import { once } from 'node:events';
import { createServer } from 'node:http';
import Hapi from '@hapi/hapi';
import connect from 'connect';
import express from 'express';
import Koa from 'koa';
import { koaBody } from 'koa-body';
import { describe, expect, onTestFinished, test } from 'vitest';
import { plugin } from '../../dist/hosts/hapi.js';
import { koaMiddleware, middleware } from '../../dist/index.js';
import { client } from '../support/http';
import { project } from '../support/project';

const FILES = {
  'data/GET/users.json': ['mock'],
  'data/POST/echo.ts': 'export default (data, req) => ({ mocked: req.body })',
  'rules/r.json': {
    title: 'vip order',
    when: { path: '/orders', body: { vip: true } },
    reply: { status: 201, json: 'vip' },
  },
};
const WRAPPING = `const lending = (req, res, next) => next();
  lending.isExpress = true;
  module.exports = [lending, async (ctx, next) => { ctx.set('x-mock', '1'); await next(); ctx.body = { wrapped: ctx.body.length }; }]`;

async function listen(handle, mock) {
  const server = createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => Promise.all([mock.close(), once(server.close(), 'close')]));
  return { mock, ...client(`http://127.0.0.1:${server.address().port}`) };
}

// Each real handler answers { real: <the body that it read> }.
const HOSTS = {
  connect(options) {
    const mocks = middleware(options);
    const real = async (req, res) => res.end(`{"real":${Buffer.concat(await req.toArray()).toString() || 'null'}}`);
    return listen(connect().use(mocks).use(real), mocks.mock);
  },
  express(options, parsesFirst = false) {
    const mocks = middleware(options);
    const layers = [mocks, express.json({ limit: '10mb' })];
    return listen(
      express().use(parsesFirst ? layers.reverse() : layers, (req, res) => res.json({ real: req.body ?? null })),
      mocks.mock,
    );
  },
  koa(options, parsesFirst = false) {
    const [mocks, app] = [koaMiddleware(options), new Koa()];
    const layers = [mocks, koaBody({ jsonLimit: '10mb' })];
    for (const layer of parsesFirst ? layers.reverse() : layers) app.use(layer);
    app.use((ctx) => {
      ctx.body = { real: ctx.request.body ?? null };
    });
    return listen(app.callback(), mocks.mock);
  },
  async hapi(options, _parsesFirst = false, routes = []) {
    const server = Hapi.server({ host: '127.0.0.1', port: 0, routes: { payload: { maxBytes: 10_000_000 } } });
    await server.register({ plugin, options });
    server.route([
      ...routes,
      { method: '*', path: '/{any*}', handler: (request) => ({ real: request.payload ?? null }) },
    ]);
    onTestFinished(() => server.stop());
    await server.start();
    return { mock: server.plugins.mihawk.mock, ...client(server.info.uri) };
  },
  'express, after its body parser': (options) => HOSTS.express(options, true),
  'koa, after its body parser': (options) => HOSTS.koa(options, true),
};

describe.each(Object.keys(HOSTS))('%s', (name) => {
  const start = async (options = {}, more = {}) => {
    const folder = project({ ...FILES, ...more });
    return { folder, ...(await HOSTS[name]({ mockDir: folder.root, ...options })) };
  };

  test('mocks answer first, and the rest reaches the real handler with its body', async () => {
    const { get, post, folder, mock } = await start({ autoCreate: true });
    const large = { vip: false, text: 'x'.repeat(1_000_000) };
    expect([(await get('/users')).json, (await post('/echo', { a: 1 })).json]).toEqual([
      ['mock'],
      { mocked: { a: 1 } },
    ]);
    expect(await post('/orders', { vip: true })).toMatchObject({ status: 201, json: 'vip' });
    for (const body of [{ vip: false }, large])
      expect(await post('/orders', body)).toMatchObject({ status: 200, source: undefined, json: { real: body } });
    expect([(await post('/other', { b: 2 })).json, folder.files().length]).toEqual([{ real: { b: 2 } }, 3]);
    await mock.verify({ path: '/echo', body: { a: 1 } }, { times: 1 });
  });

  test('the mocks’ own middleware leaves no trace on a request that is passed on', async () => {
    const { get, post } = await start({}, { 'middleware.js': WRAPPING });
    expect((await get('/users')).json).toEqual({ wrapped: 1 });
    const real = await post('/other', { b: 2 });
    expect([real.status, real.json, real.headers['x-mock'], real.source]).toEqual([
      200,
      { real: { b: 2 } },
      undefined,
      undefined,
    ]);
  });

  test('with a trigger, only marked requests are mocked, and the reply names the case', async () => {
    const { get, post } = await start({ trigger: 'X-Try', unmatched: { 'POST /orders': 422 } });
    const marked = { 'x-try': 'true' };
    expect([(await get('/users')).json, (await get('/other', marked)).json]).toEqual([{ real: null }, { real: null }]);
    expect((await post('/orders', { vip: true }, marked)).headers['x-try']).toBe('vip order');
    expect(await post('/orders', { vip: false }, marked)).toMatchObject({
      status: 422,
      json: { near: [{ source: 'rule:vip order' }] },
    });
  });

  test('control is off unless asked for, and paths confine the mocks', async () => {
    const [closed, open] = [await start({ paths: '/orders' }), await start({ control: true })];
    for (const path of ['/__mihawk/api/health', '/___config', '/changeCase', '/users'])
      expect((await closed.get(path)).json).toEqual({ real: null });
    expect((await open.post('/__mihawk/api/rules', { when: { path: '/new' }, reply: { json: 1 } })).status).toBe(201);
    expect((await open.get('/new')).json).toBe(1);
  });
});

test('a hapi route holds rules of its own, and a bad one stops the start', async () => {
  const route = (mihawk) => ({
    method: 'GET',
    path: '/books/{id}',
    handler: () => 'real',
    options: { plugins: { mihawk } },
  });
  const rules = [
    {
      title: 'gone',
      when: { query: { old: '1' } },
      reply: (req, { reply }) => reply({ status: 410, json: req.params }),
    },
  ];
  const { get } = await HOSTS.hapi({ trigger: true }, false, [route({ rules, unmatched: 422 })]);
  const marked = { 'x-mihawk-mock': '1' };
  expect(await get('/books/7?old=1', marked)).toMatchObject({
    status: 410,
    json: { id: '7' },
    headers: { 'x-mihawk-mock': 'gone' },
  });
  expect([
    (await get('/books/7', marked)).status,
    (await get('/books/7?old=1')).text,
    (await get('/other', marked)).status,
  ]).toEqual([422, 'real', 200]);
  await expect(HOSTS.hapi({}, false, [route({ rules: { reply: { stats: 1 } } })])).rejects.toThrow(
    'rule for GET /books/{id}',
  );
});
