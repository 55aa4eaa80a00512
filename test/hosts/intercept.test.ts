import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { gzipSync } from 'node:zlib';
import axios from 'axios';
import got from 'got';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, startMihawk } from '../../src';
import { intercept } from '../../src/hosts/intercept';
import { project } from '../support/project';

async function start(options = {}, files = {}, config = {}) {
  const folder = project({ 'mocks/hosts/api.example.test/GET/me.json': { name: 'Ada' }, ...files });
  const mock = await startMihawk({ mockDir: folder.path('mocks'), ...config });
  const interception = await intercept(mock, options);
  onTestFinished(async () => {
    interception.restore();
    await mock.close();
  });
  return { mock, folder, ...interception };
}

async function realServer() {
  const server = http.createServer(async (req, res) => res.end(`real ${Buffer.concat(await req.toArray())}`));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

const methodFor = (body) => (body ? 'POST' : 'GET');
const clients = {
  fetch: async (url, body) => (await fetch(url, { method: methodFor(body), body })).text(),
  node: (url, body) =>
    new Promise((resolve, reject) => {
      const read = (res) => res.toArray().then((chunks) => resolve(Buffer.concat(chunks).toString()), reject);
      (url.startsWith('https') ? https : http)
        .request(url, { method: methodFor(body) }, read)
        .on('error', reject)
        .end(body);
    }),
  axios: async (url, data) =>
    (
      await axios({
        url,
        data,
        method: methodFor(data),
        headers: { 'content-type': 'text/plain' },
        responseType: 'text',
        proxy: false,
      })
    ).data,
  got: (url, body) => got(url, { body, method: methodFor(body), retry: { limit: 0 } }).text(),
};

describe.each(Object.entries(clients))('%s', (_name, call) => {
  test('is answered by host files, data files and whole-URL rules', async () => {
    const { mock } = await start({}, { 'mocks/data/GET/ping.json': [1] });
    await mock.post('https://pay.example.test/charges', (req) => req.rawBody, { title: 'charge' });
    expect(JSON.parse(await call('https://api.example.test/me'))).toEqual({ name: 'Ada' });
    expect(JSON.parse(await call('http://other.test/ping'))).toEqual([1]);
    const large = 'é'.repeat(200_000);
    expect(await call('https://pay.example.test/charges', large)).toBe(large);
    expect((await mock.requests()).at(-1).source).toBe('rule:charge');
  });

  test('rejects a miss with the explanation, and creates nothing', async () => {
    const { mock, folder } = await start({}, {}, { autoCreate: true });
    await expect(call('https://api.example.test/mee')).rejects.toThrow(/GET https:\/\/api.example.test\/mee.*no mock/);
    expect((await mock.requests()).map(({ path, source }) => [path, source ?? null])).toEqual([['/mee', null]]);
    expect(folder.files()).toHaveLength(1);
  });

  test('gives a miss the unmatched reply', async () => {
    await start({ unmatched: { text: 'nothing' } });
    expect(await call('https://api.example.test/none')).toBe('nothing');
  });

  test('passes a miss through with its body, and journals it', async () => {
    const url = await realServer();
    const { mock } = await start({ unmatched: 'passthrough' });
    await mock.post('/orders', { text: 'mocked' }, { times: 1 });
    expect(await call(`${url}/orders`, 'first')).toBe('mocked');
    expect(await call(`${url}/orders`, 'second')).toBe('real second');
    const [, missed] = await mock.requests();
    expect([missed.source ?? null, missed.body]).toEqual([null, 'second']);
  });

  test('rejects on faults and on a handler that throws', async () => {
    const { mock } = await start();
    for (const fault of ['reset', 'truncate', 'garbage']) await mock.get(`/${fault}`, { fault, text: 'abcdef' });
    await mock.get('/throws', () => Promise.reject(new RangeError('out of stock')));
    const reset = await call('https://api.example.test/reset').catch((error) => error);
    expect(reset.code ?? reset.cause.code).toBe('ECONNRESET');
    await expect(call('https://api.example.test/truncate')).rejects.toThrow();
    await expect(call('https://api.example.test/garbage')).rejects.toThrow();
    await expect(call('https://api.example.test/throws')).rejects.toThrow(/^out of stock$/);
  });

  test('keeps concurrent runs in their own scopes', async () => {
    const { mock, run } = await start();
    const names = ['a', 'b', 'c'];
    const seen = names.map(async (name) => {
      const scope = await mock.scope();
      await scope.all('/who', { text: name, delay: 5 });
      return run(scope, async () => (await call('https://a.test/who')) + (await call('https://a.test/who', 'x')));
    });
    expect(await Promise.all(seen)).toEqual(['aa', 'bb', 'cc']);
    expect(await mock.requests()).toEqual([]);
  });

  test('leaves other hosts alone', async () => {
    const url = await realServer();
    const { mock } = await start({ hosts: ['*.example.test'] });
    expect(await call(url, 'x')).toBe('real x');
    expect(await call('https://api.example.test:8443/none').catch(({ message }) => message)).toMatch('no mock');
    expect(await mock.requests()).toHaveLength(1);
  });
});

test("does not catch the mock's own URL or the control client", async () => {
  const { mock } = await start();
  expect((await fetch(`${mock.url}/none`)).status).toBe(404);
  const remote = await connect(mock.url);
  expect(await remote.requests()).toHaveLength(1);
  await remote.close();
});

test('streams, and can be aborted before and after the head', async () => {
  const { mock } = await start();
  await mock.get('/hang', { fault: 'hang' });
  await mock.get('/events', () => new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from('first')) }));
  const control = new AbortController();
  const hung = fetch('https://a.test/hang', control).catch(({ name }) => name);
  const reader = (await fetch('https://a.test/events', { signal: control.signal })).body.getReader();
  expect(Buffer.from((await reader.read()).value).toString()).toContain('first');
  control.abort();
  await expect(reader.read()).rejects.toThrow(/abort/);
  expect(await hung).toBe('AbortError');
});

test('keeps redirects, cookies, empty replies and compression', async () => {
  const { mock } = await start();
  await mock.get('/old', { status: 302, headers: { location: '/me' } });
  await mock.get('/empty', { status: 204, headers: { 'set-cookie': ['a=1', 'b=2'] } });
  await mock.get('/zip', { base64: gzipSync('small').toString('base64'), headers: { 'content-encoding': 'gzip' } });
  expect(await (await fetch('https://api.example.test/old')).json()).toEqual({ name: 'Ada' });
  expect((await fetch('https://a.test/empty')).headers.getSetCookie()).toEqual(['a=1', 'b=2']);
  expect(await clients.fetch('https://a.test/zip')).toBe('small');
});

test('takes a scope, and restores in any order', async () => {
  const before = [fetch, http.request, https.get];
  const { mock, restore } = await start();
  const scope = await mock.scope();
  await scope.get('/me', { text: 'scoped' });
  const second = await intercept(scope);
  restore();
  expect(await clients.fetch('https://api.example.test/me')).toBe('scoped');
  await scope.close();
  await expect(fetch('https://api.example.test/me')).rejects.toThrow(/closed/);
  second.restore();
  expect([fetch, http.request, https.get]).toEqual(before);
});

test('refuses wrong arguments', async () => {
  const { mock } = await start();
  await expect(intercept({})).rejects.toThrow('startMihawk()');
  await expect(intercept(mock, { hosts: 'https://a.test' })).rejects.toThrow('no scheme');
  await expect(intercept(mock, { host: 'a.test' })).rejects.toThrow('no option "host"');
  await expect(intercept(mock, { unmatched: 'skip' })).rejects.toThrow('"passthrough"');
  await expect(intercept(mock, { unmatched: { status: 'x' } })).rejects.toThrow('unmatched.status');
});
