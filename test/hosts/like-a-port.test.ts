// A client cannot tell interception from a port: each behaviour runs both ways, and must give the same.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import Stripe from 'stripe';
import * as undici from 'undici';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { connect, startMihawk } from '../../src';
import { intercept } from '../../src/hosts/intercept';
import { clients } from '../support/http-clients';
import { project } from '../support/project';

const redirect = (status, location) => ({ status, headers: location ? { location } : {} });
const FILES = {
  'mocks/rules/all.json': Object.entries({
    '/hello': { text: 'hello', headers: { 'x-own': '1', 'set-cookie': ['a=1', 'b=2'] } },
    '/empty': { status: 204 },
    '/zip': { base64: gzipSync('small').toString('base64'), headers: { 'content-encoding': 'gzip' } },
    '/302': redirect(302, '/echo'),
    '/307': redirect(307, '/echo'),
    '/loop': redirect(302, '/loop'),
    '/nowhere': redirect(302),
    '/to-hang': redirect(302, '/hang'),
    '/slow': { text: 'late', delay: 60_000 },
    ...Object.fromEntries(
      ['hang', 'reset', 'truncate', 'garbage'].map((fault) => [`/${fault}`, { fault, text: 'abcdef' }]),
    ),
    '/v1/customers': { json: { id: 'cus_1' } },
    '/bucket/key': { headers: { etag: '"1"' } },
  }).map(([path, reply]) => ({ when: { path }, reply })),
  'mocks/data/ANY/echo.js': 'module.exports = (_, req) => ({ method: req.method, size: req.rawBody?.length ?? 0 });',
  'mocks/data/GET/large.js': `module.exports = () => require('node:stream').Readable.from(Array(64).fill(Buffer.alloc(65536, 'x')));`,
  'mocks/data/GET/endless.js': `module.exports = () => new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from('first')) });`,
  'mocks/data/WS/chat.js': `module.exports = (socket) => socket.on('message', (text) => (String(text) === 'bye' ? socket.close(4001, 'done') : socket.send('got ' + text)));`,
};

/** Node's fetch has no code for a reply that it cannot parse, in some versions. */
const failureOf = ({ name, code, cause }) => ({
  name,
  code: String(cause?.code ?? code ?? 'HPE').replace(/^HPE.*/, 'HPE'),
});
const post = (body) => ({ method: 'POST', body, headers: { 'content-type': 'text/plain' } });

/** Runs `behave` against a port, then intercepted in three ways, and gives what the port gave. */
async function everyWay(behave) {
  const mock = await startMihawk({ mockDir: project(FILES).path('mocks') });
  const remote = await connect(mock.url);
  onTestFinished(() => Promise.all([remote.close(), mock.close()]));
  const run = async (origin) => {
    await mock.clearRequests();
    const result = await behave(origin, mock).catch(failureOf);
    return { result, asked: (await mock.requests()).map(({ method, path }) => `${method} ${path}`) };
  };
  const onPort = await run(mock.url);
  const ways = [
    ['http://api.example.test', mock],
    ['https://api.example.test', mock],
    ['https://remote.example.test', remote],
  ];
  for (const [origin, target] of ways) {
    const { restore } = await intercept(target, { hosts: '*.example.test' });
    const caught = await run(origin).finally(restore);
    expect(caught, origin).toEqual(onPort);
  }
  return onPort.result;
}

/** Aborts once the mock has the request. */
function abortAt(mock, path) {
  const control = new AbortController();
  void vi.waitUntil(async () => (await mock.requests({ path })).length > 0, 5000).then(() => control.abort());
  return control.signal;
}

describe.each(Object.entries(clients))('%s', (name, call) => {
  const follows = !['http', 'undici.request'].includes(name);
  const brief = async (...args) => {
    const { status, text } = await call(...args);
    return [status, text];
  };
  const failed = expect.objectContaining({ name: expect.stringMatching(/Error/) });

  test('gets a reply with its headers', async () => {
    const { text, headers } = await everyWay(async (origin) => {
      const {
        headers: { date: _, ...headers },
        ...rest
      } = await call(`${origin}/hello`);
      return { ...rest, headers };
    });
    expect([text, headers['x-own']]).toEqual(['hello', '1']);
  });

  test.each([
    ['an empty reply', '/empty', {}, [204, '']],
    ['HEAD', '/hello', { method: 'HEAD' }, [200, '']],
    ['a 302 after POST', '/302', post('abc'), follows ? [200, expect.stringContaining('"method"')] : [302, '']],
    ['a 307 after POST', '/307', post('abc'), follows ? [200, '{"method":"POST","size":3}'] : [307, '']],
    ['a redirect loop', '/loop', {}, follows ? failed : [302, '']],
    ['a redirect to nowhere', '/nowhere', {}, [302, '']],
    ['a large upload', '/echo', post('x'.repeat(900_000)), [200, '{"method":"POST","size":900000}']],
    ['compression', '/zip', {}, [200, follows ? 'small' : expect.any(String)]],
    ['a timeout', '/slow', { timeout: 250 }, failed],
    ['a reset', '/reset', {}, failed],
    ['a truncated body', '/truncate', {}, failed],
    ['garbage', '/garbage', {}, failed],
  ])(
    '%s',
    async (_what, path, options, expected) => {
      expect(await everyWay((origin) => brief(origin + path, options))).toEqual(expected);
    },
    30_000,
  );

  test('streams both ways', async () => {
    const result = await everyWay(async (origin) => [
      await brief(`${origin}/echo`, post(Readable.from([Buffer.from('ab'), Buffer.from('c')]))),
      (await call(`${origin}/large`)).text.length,
    ]);
    expect(result).toEqual([[200, '{"method":"POST","size":3}'], 64 * 65536]);
  });

  test('aborts, also after a redirect', async () => {
    const path = follows ? '/to-hang' : '/hang';
    expect(await everyWay((origin, mock) => brief(origin + path, { signal: abortAt(mock, '/hang') }))).toEqual(failed);
  });
});

const clientFor = (origin) => (origin.startsWith('https') ? https : http);

test('a connection is kept alive, and has the events of one', async () => {
  const result = await everyWay(async (origin) => {
    const agent = new (clientFor(origin).Agent)({ keepAlive: true, maxSockets: 1 });
    const events = [];
    for (const _ of [1, 2]) {
      const req = clientFor(origin).get(`${origin}/hello`, { agent });
      req.once('socket', (socket) => {
        events.push(socket.connecting, req.reusedSocket);
        if (socket.connecting) socket.once('connect', () => events.push('connect'));
      });
      const [res] = await once(req, 'response');
      await Promise.all([once(req, 'close'), res.toArray()]);
    }
    return events;
  });
  expect(result).toEqual([true, false, 'connect', false, true]);
});

test('100 Continue comes before the body is sent', async () => {
  const result = await everyWay(async (origin) => {
    const req = clientFor(origin).request(`${origin}/echo`, { method: 'PUT', headers: { expect: '100-continue' } });
    await once(req, 'continue');
    const [res] = await once(req.end('abcd'), 'response');
    return String(Buffer.concat(await res.toArray()));
  });
  expect(result).toBe('{"method":"PUT","size":4}');
});

test('an endless stream arrives piece by piece, and its end reaches the mock', async () => {
  const result = await everyWay(async (origin, mock) => {
    const reader = (await fetch(`${origin}/endless`)).body.getReader();
    const { value } = await reader.read();
    await reader.cancel();
    await expect.poll(async () => (await mock.requests())[0].duration).toBeTypeOf('number');
    return String(Buffer.from(value));
  });
  expect(result).toBe('first');
});

test.each([
  ['ws', WebSocket],
  ['undici', undici.WebSocket],
])('a WebSocket of %s talks, and is closed with a code', async (_name, Kind) => {
  const result = await everyWay(async (origin) => {
    const socket = new Kind(`${origin.replace('http', 'ws')}/chat`);
    const next = (type) => new Promise((resolve) => socket.addEventListener(type, resolve, { once: true }));
    await next('open');
    socket.send('hi');
    const { data } = await next('message');
    socket.send('bye');
    const { code, reason } = await next('close');
    return [data, code, reason];
  });
  expect(result).toEqual(['got hi', 4001, 'done']);
});

test('stripe, which waits for the connection before it writes', async () => {
  const result = await everyWay(async (origin) => {
    const { protocol, hostname, port } = new URL(origin);
    const isHttps = protocol === 'https:';
    const stripe = new Stripe('sk_test_1', {
      host: hostname,
      port: port || (isHttps ? 443 : 80),
      protocol: isHttps ? 'https' : 'http',
    });
    return (await stripe.customers.create({ name: 'Ada' })).id;
  });
  expect(result).toBe('cus_1');
});

test('S3, which waits for 100 Continue', async () => {
  const result = await everyWay(async (endpoint) => {
    const credentials = { accessKeyId: 'id', secretAccessKey: 'secret' };
    const s3 = new S3Client({ endpoint, credentials, region: 'local', forcePathStyle: true });
    const { ETag } = await s3.send(new PutObjectCommand({ Bucket: 'bucket', Key: 'key', Body: Buffer.alloc(3e6) }));
    return ETag;
  });
  expect(result).toBe('"1"');
});

describe('beside a real server', () => {
  async function start(options) {
    const seen = [];
    const server = http.createServer((req, res) => {
      seen.push(req.url);
      if (req.url === '/away') res.writeHead(302, { location: 'https://api.example.test/hello' }).end();
      else req.resume().on('end', () => res.end('{"id":"real"}'));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const mock = await startMihawk({ mockDir: project(FILES).path('mocks') });
    onTestFinished(() => {
      server.close().closeAllConnections();
      return mock.close();
    });
    const begin = async () => onTestFinished((await intercept(mock, options)).restore);
    return { begin, seen, server, port: server.address().port, url: `http://127.0.0.1:${server.address().port}` };
  }

  test.each(['fetch', 'undici.fetch', 'axios', 'got'])('%s is caught after a real redirect', async (name) => {
    const { begin, url } = await start({ hosts: '*.example.test' });
    await begin();
    expect((await clients[name](`${url}/away`)).text).toBe('hello');
  });

  test.each(Object.keys(clients))('%s takes turns between mocks and the real thing', async (name) => {
    const { begin, url, seen } = await start({ unmatched: 'passthrough' });
    // This leaves a real connection in the pool.
    await clients[name](`${url}/before`);
    await begin();
    const texts = [];
    for (const path of ['/hello', '/other', '/hello', '/%00'])
      texts.push((await clients[name](url + path, post('x'))).text);
    expect(texts).toEqual(['hello', '{"id":"real"}', 'hello', '{"id":"real"}']);
    expect(seen).toEqual(['/before', '/other', '/%00']);
  });

  test('a pool that was connected before does not escape', async () => {
    const { begin, url, seen } = await start();
    const client = new undici.Client(url);
    onTestFinished(() => client.destroy());
    const get = async (path) => (await client.request({ method: 'GET', path })).body.text();
    await get('/before');
    await begin();
    expect([await get('/hello'), await get('/hello'), seen]).toEqual(['hello', 'hello', ['/before']]);
  });

  test.each([{ hosts: 'other.test' }, { unmatched: 'passthrough' }])('stripe reaches it with %o', async (options) => {
    const { begin, port } = await start(options);
    await begin();
    const stripe = new Stripe('sk_test_1', { host: '127.0.0.1', port, protocol: 'http' });
    expect((await stripe.products.create({ name: 'Tea' })).id).toBe('real');
  });

  test('a WebSocket with no mock passes through', async () => {
    const { begin, server, url } = await start({ unmatched: 'passthrough' });
    new WebSocketServer({ server }).on('connection', (socket) => socket.send('real', () => socket.close()));
    await begin();
    expect(String(await once(new WebSocket(`${url.replace('http', 'ws')}/other`), 'message'))).toMatch(/^real/);
  });

  test('a client with a proxy is answered for the host that it means', async () => {
    const { begin, seen, port } = await start({ hosts: '*.example.test' });
    await begin();
    const viaHttp = http.get({ host: '127.0.0.1', port, path: 'http://api.example.test/hello' });
    expect(String(Buffer.concat(await (await once(viaHttp, 'response'))[0].toArray()))).toBe('hello');
    const viaUndici = await fetch('https://api.example.test/hello', {
      dispatcher: new undici.ProxyAgent(`http://127.0.0.1:${port}`),
    });
    expect([await viaUndici.text(), seen]).toEqual(['hello', []]);
  });
});

test("in a process of its own, the global WebSocket is caught, and got's timeout is one error", async () => {
  const folder = project(FILES);
  const script = `
    import got from 'got';
    console.log(await got('https://a.test/slow', { timeout: { request: 100 }, retry: { limit: 0 } }).catch((error) => error.code));
    const socket = new WebSocket('wss://a.test/chat');
    socket.onopen = () => socket.send('hi');
    socket.onmessage = ({ data }) => (console.log(data), socket.close());`;
  const flags = typeof globalThis.WebSocket === 'function' ? [] : ['--experimental-websocket'];
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [...flags, '--import', 'mihawk/register', '--input-type=module', '-e', script],
    { env: { ...process.env, MIHAWK_CONFIG: folder.path('mocks') } },
  );
  expect(stdout).toBe('ETIMEDOUT\ngot hi\n');
}, 30_000);
