import { once } from 'node:events';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { brotliCompressSync, gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { createAuthority, issueLeaf } from '../../src/tls/certificates';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

test.each([
  ['fallback', 'mock', 'proxy'],
  ['always', 'proxy', 'proxy'],
  ['off', 'mock', 'miss'],
])('in mode %s a mocked path gets the %s and another the %s', async (proxyMode, mocked, other) => {
  const { get } = await serve({ 'data/GET/a.json': 1 }, { proxy: (await upstream()).url, proxyMode });
  const who = ({ source }) => (source === 'proxy' ? source : source ? 'mock' : 'miss');
  expect([who(await get('/a')), who(await get('/b'))]).toEqual([mocked, other]);
});

test('paths choose among targets, with base paths, rewrites, templates and headers', async () => {
  const [one, two] = [await upstream(), await upstream()];
  const { get } = await serve(
    {},
    {
      proxy: [
        { target: `${one.url}/v2/people/:id`, paths: '/users/:id' },
        { target: `${two.url}/base/`, paths: ['/api'], rewrite: { '^/api': '' }, headers: { 'X-Key': 'k' } },
      ],
    },
  );
  expect([(await get('/users/a%20b?x=1')).json, (await get('/api/a?y=2', { 'x-mihawk-scope': 's' })).json]).toEqual([
    { url: '/v2/people/a%20b?x=1' },
    { url: '/base/a?y=2' },
  ]);
  expect(two.seen[0].headers).toMatchObject({ 'x-key': 'k', host: new URL(two.url).host });
  expect([two.seen[0].headers['x-mihawk-scope'], (await get('/apiary')).status]).toEqual([undefined, 404]);
  await get('/api/b');
  expect(two.seen[1].port).toBe(two.seen[0].port);
});

test('bytes pass unchanged both ways, also when middleware has parsed them', async () => {
  const backend = await upstream(({ body, headers }, res) =>
    res.setHeader('content-type', headers['content-type']).end(body),
  );
  for (const files of [{}, { 'middleware.js': 'module.exports = (ctx, next) => next()' }]) {
    const { post, mock } = await serve(files, { proxy: backend.url });
    expect(await post('/a', ALL_BYTES, { 'content-type': 'text/plain; charset=iso-8859-1' })).toMatchObject({
      bytes: ALL_BYTES,
      headers: { 'content-type': 'text/plain; charset=iso-8859-1' },
    });
    expect((await post('/a', '{ "a" : 1.0 }', { 'content-type': 'application/json' })).text).toBe('{ "a" : 1.0 }');
    expect((await mock.requests())[1]).toMatchObject({
      body: { a: 1 },
      source: 'proxy',
      reply: { body: '{ "a" : 1.0 }' },
    });
  }
});

test('a redirect is relayed, pointing back at us, with cookies that work on localhost', async () => {
  const cookies = [
    'a=1; Domain=api.test; Path=/base/x; Secure; SameSite=None',
    'b=2; Expires=Wed, 21 Oct 2037 07:28:00 GMT',
  ];
  const backend = await upstream((_request, res) =>
    res
      .writeHead(303, {
        location: `${backend.url}/base/next?a=1`,
        'set-cookie': cookies,
        'access-control-allow-origin': 'https://prod.test',
      })
      .end(),
  );
  const { post, url } = await serve({}, { proxy: `${backend.url}/base` });
  expect(await post('/login', {}, { origin: 'http://localhost:3000' })).toMatchObject({
    status: 303,
    headers: {
      location: `${url}/next?a=1`,
      'set-cookie': ['a=1; Path=/x; SameSite=Lax', cookies[1]],
      'access-control-allow-origin': 'http://localhost:3000',
    },
  });
  expect(backend.seen).toHaveLength(1);
});

test('both bodies stream, and the target is closed when the client leaves', async () => {
  const backend = await upstream();
  let isClosed = false;
  backend.server
    .removeAllListeners('request')
    .on('request', (req, res) => req.pipe(res.on('close', () => (isClosed = true))));
  const { url } = await serve({}, { proxy: backend.url });
  const sending = request(`${url}/echo`, { method: 'POST' }).on('error', () => {});
  sending.write('first');
  const [response] = await once(sending, 'response');
  expect(String(await once(response, 'data'))).toBe('first');
  sending.write('second');
  expect(String(await once(response, 'data'))).toBe('second');
  sending.destroy();
  await expect.poll(() => isClosed).toBe(true);
});

test('a target that is down, slow or ourselves is an error that names it', async () => {
  const [down, slow] = [await upstream(), await upstream(() => {})];
  await down.stop();
  const { get, post, mock, url, folder } = await serve(
    {},
    {
      proxyMode: 'record',
      proxy: [
        { target: down.url, paths: '/down' },
        { target: slow.url, timeout: 20 },
      ],
    },
  );
  expect(await get('/down')).toMatchObject({ status: 502, json: { error: expect.stringContaining(down.url) } });
  expect(await post('/slow', { a: 1 })).toMatchObject({
    status: 504,
    json: { error: expect.stringContaining(slow.url) },
  });
  await mock.reconfigure({ mockDir: folder.root, proxy: url, proxyMode: 'record' });
  expect(await get('/loop')).toMatchObject({
    status: 508,
    json: { error: expect.stringContaining('leads back to this server') },
  });
  expect(folder.files()).toEqual([]);
});

test('a self-signed target needs "insecure"', async () => {
  const server = createServer(await issueLeaf(await createAuthority(), ['127.0.0.1']), (_req, res) => res.end('safe'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const target = `https://127.0.0.1:${server.address().port}`;
  const { get } = await serve({}, { proxy: [{ target, paths: '/trusting', insecure: true }, target] });
  expect([(await get('/trusting')).text, (await get('/wary')).json.error]).toEqual([
    'safe',
    expect.stringContaining('"insecure": true'),
  ]);
});

test('a rule chooses a target, and never gets another target’s headers', async () => {
  const [usual, other] = [await upstream(), await upstream()];
  const rules = [
    { when: { path: '/u/:id' }, reply: { proxy: `${other.url}/people/:id`, headers: { 'x-added': '1' } } },
    { when: { path: '/live' }, reply: { proxy: {} } },
    { when: { path: '/never' }, reply: { proxy: { mode: 'off' } } },
  ];
  const { get } = await serve(
    { 'rules/r.json': rules, 'data/GET/live.json': 1 },
    { proxy: { target: usual.url, headers: { authorization: 'x' } } },
  );
  expect(await get('/u/7')).toMatchObject({ json: { url: '/people/7' }, headers: { 'x-added': '1' } });
  expect([other.seen[0].headers.authorization, (await get('/live')).json, (await get('/never')).status]).toEqual([
    undefined,
    { url: '/live' },
    404,
  ]);
});

test('upstream() gives logic the real reply to patch, unpacked and with its digits', async () => {
  const backend = await upstream(({ url }, res) =>
    res
      .writeHead(201, { 'content-encoding': 'br', 'content-type': 'application/json' })
      .end(brotliCompressSync(url === '/bomb' ? Buffer.alloc(5000) : '{"id":9007199254740993}')),
  );
  const patch =
    'export default async (data, req, { upstream }) => ({ ...(await (await upstream()).json()), patched: true })';
  const files = {
    'data/ANY/[any].ts': patch,
    'data/GET/whole.js': 'module.exports = (data, req, { upstream }) => upstream()',
  };
  const { get, post, folder } = await serve(files, {
    proxy: backend.url,
    proxyMode: 'record',
    limits: { recordingBytes: 1000 },
  });
  expect((await post('/a', { b: 1 })).text).toBe('{"id":9007199254740993,"patched":true}');
  expect([String(backend.seen[0].body), await get('/whole')]).toMatchObject([
    '{"b":1}',
    { status: 201, text: '{"id":9007199254740993}' },
  ]);
  expect([(await get('/bomb')).status, folder.files().length]).toEqual([502, 2]);
  expect((await (await serve(files)).get('/a')).json.error).toContain('upstream() has nothing to ask');
});

test('a compressed reply is relayed as it is', async () => {
  const backend = await upstream((_request, res) => res.setHeader('content-encoding', 'gzip').end(gzipSync('hello')));
  const { get, mock } = await serve({}, { proxy: backend.url });
  const { bytes, headers } = await get('/a', { 'accept-encoding': 'gzip' });
  expect([String(gunzipSync(bytes)), headers['content-length'], (await mock.requests())[0].reply.body]).toEqual([
    'hello',
    String(bytes.length),
    'hello',
  ]);
});

test('the flags work, create no placeholder, and explain names the target', async () => {
  const backend = await upstream();
  const folder = project({
    'mocks/data/GET/api/old.json': { code: 200, data: 'Empty data!', msg: 'Auto init file: x' },
  });
  const flags = ['--proxy', backend.url, '--proxy-path', '/api', '--proxy-path', '/auth'];
  const { get } = await startCli(folder.root, flags);
  expect([(await get('/api/old')).source, (await get('/auth')).source, (await get('/other')).status]).toEqual([
    'proxy',
    'proxy',
    404,
  ]);
  expect((await runCli(folder.root, ['explain', '/api/x', ...flags])).stdout).toContain(`asks ${backend.url}/api/x`);
  expect([backend.seen.length, (await runCli(folder.root, ['routes', '--proxy', 'localhost:1'])).stderr]).toEqual([
    2,
    expect.stringContaining('must be a URL'),
  ]);
});

test('setJsonByRemote records, and with coverExistedJson refreshes', async () => {
  const backend = await upstream();
  const rc = (more) =>
    `module.exports = { setJsonByRemote: { enable: true, target: '${backend.url}', rewrite: (path) => '/v1' + path, ${more} } }`;
  const folder = project({ '.mihawkrc.cjs': rc(''), 'mocks/data/GET/old.json': '"mine"' });
  const { get } = await startCli(folder.root);
  expect([(await get('/new')).json, (await get('/old')).json, folder.json('mocks/data/GET/new.json')]).toEqual([
    { url: '/v1/new' },
    'mine',
    { url: '/v1/new' },
  ]);
  folder.write('.mihawkrc.cjs', rc('coverExistedJson: true'));
  await expect.poll(async () => (await get('/old')).source).toBe('proxy');
  expect([folder.json('mocks/data/GET/old.json'), folder.files().includes('mocks/data/GET/old.meta.json')]).toEqual([
    { url: '/v1/old' },
    false,
  ]);
});

test('a large reply that ends by closing the connection reaches a slow client whole', async () => {
  const size = 20_000_000;
  const backend = await upstream(
    (_request, res) => void res.socket.end(`HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n${'x'.repeat(size)}`),
  );
  const rule = { reply: { proxy: backend.url, bytesPerSecond: 100_000_000 } };
  expect((await (await serve({ 'rules/r.json': rule })).get('/a')).bytes.length).toBe(size);
});
