// One folder, and the same replies from every host.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import Hapi from '@hapi/hapi';
import express from 'express';
import Koa from 'koa';
import { createServer as createVite } from 'vite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { plugin } from '../../dist/hosts/hapi.js';
import { intercept } from '../../dist/hosts/intercept.js';
import { mihawk } from '../../dist/hosts/vite.js';
import { connect, koaMiddleware, middleware, startMihawk } from '../../dist/index.js';
import { startCli } from '../support/cli';
import { CORE_FILES, CORE_JOURNEYS, NODE_FILES, NODE_JOURNEYS, walk } from '../support/contract';
import { call } from '../support/http';
import { project } from '../support/project';

async function listening(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

async function intercepting(mockDir) {
  const mock = await startMihawk({ mockDir });
  const { restore } = await intercept(mock, { hosts: 'api.test' });
  onTestFinished(restore);
  return { mock, url: 'http://api.test' };
}

async function byFetch(url, path, { method, headers, body }) {
  const typed = body === undefined ? headers : { 'content-type': 'application/json', ...headers };
  const reply = await fetch(url + path, {
    method,
    headers: typed,
    body: body && JSON.stringify(body),
    redirect: 'manual',
  });
  return { status: reply.status, headers: Object.fromEntries(reply.headers), text: await reply.text() };
}

const HOSTS = {
  async 'the library'(mockDir) {
    const mock = await startMihawk({ mockDir });
    return { mock, url: mock.url };
  },
  async 'the command line'(mockDir) {
    const { url } = await startCli(join(mockDir, '..'), ['--no-auto-create']);
    return { mock: await connect(url), url };
  },
  async Express(mockDir) {
    const mocks = middleware({ mockDir });
    return { mock: mocks.mock, url: await listening(express().use(express.json(), mocks)) };
  },
  async Koa(mockDir) {
    const mocks = koaMiddleware({ mockDir });
    return { mock: mocks.mock, url: await listening(new Koa().use(mocks).callback()) };
  },
  async hapi(mockDir) {
    const server = Hapi.server({ host: '127.0.0.1' });
    await server.register({ plugin, options: { mockDir } });
    await server.start();
    onTestFinished(() => server.stop());
    return { mock: server.plugins.mihawk.mock, url: server.info.uri };
  },
  async Vite(mockDir) {
    const options = {
      root: join(mockDir, '..'),
      configFile: false,
      logLevel: 'silent',
      server: { host: '127.0.0.1', port: 0 },
    };
    const server = await (await createVite({ ...options, plugins: [mihawk({ control: true })] })).listen();
    onTestFinished(() => server.close());
    const url = server.resolvedUrls.local[0].slice(0, -1);
    return { mock: await connect(url), url };
  },
  'an intercepted http call': intercepting,
  'an intercepted fetch': async (mockDir) => ({ ...(await intercepting(mockDir)), send: byFetch }),
};

describe.each(Object.entries(HOSTS))('%s', (_name, start) => {
  async function started() {
    const files = Object.entries({ ...CORE_FILES, ...NODE_FILES }).map(([name, content]) => [`mocks/${name}`, content]);
    const { mock, url, send = call } = await start(project(Object.fromEntries(files)).path('mocks'));
    onTestFinished(() => mock.close());
    return { mock, ask: (path, options = {}) => send(url, path, options) };
  }

  test('gives every reply', async () => {
    const { ask } = await started();
    for (const steps of Object.values({ ...CORE_JOURNEYS, ...NODE_JOURNEYS })) await walk(steps, ask, expect);
  });

  test('is driven by Control, in scopes that stay apart', async () => {
    const { mock, ask } = await started();
    const scope = await mock.scope();
    await scope.get('/users', { json: ['scoped'] });
    await mock.scenario('empty');
    expect([(await ask('/users', { headers: scope.headers })).text, (await ask('/users')).text]).toEqual([
      '["scoped"]',
      '[]',
    ]);
    await ask('/todos', { method: 'POST', body: { title: 'b' } });
    await mock.verify({ method: 'POST', body: { title: 'b' } }, { times: 1 });
    expect(await scope.requests()).toMatchObject([{ status: 200, reply: { body: '["scoped"]' } }]);
    await mock.breakpoint('GET /users');
    await mock.on('pause', ({ id }) => mock.resume(id, { status: 418 }));
    expect((await ask('/users')).status).toBe(418);
  });

  test.each(['reset', 'truncate', 'garbage'])('breaks the connection for the fault %s', async (fault) => {
    const { mock, ask } = await started();
    await mock.get('/broken', { json: [1, 2, 3], fault });
    await expect(ask('/broken')).rejects.toThrow();
  });
});
