import { statSync } from 'node:fs';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

async function recording(handle = undefined, files = {}, options = {}) {
  const backend = await upstream(handle);
  const server = await serve(files, { proxy: backend.url, proxyMode: 'record', ...options });
  const offline = () => server.mock.reconfigure({ mockDir: server.folder.root });
  return { ...server, backend, offline };
}

test('a recording is an indented file and a short meta, and one page never answers another', async () => {
  const { get, folder, offline } = await recording();
  for (const query of ['page=1&a=b', 'a=b&page=1', `page=${'x'.repeat(400)}1`, `page=${'x'.repeat(400)}2`])
    await get(`/users?${query}`);
  expect(folder.read('data/GET/users.json')).toBe('{\n  "url": "/users?page=1&a=b"\n}\n');
  expect(folder.json('data/GET/users.meta.json')).toEqual({
    recorded: true,
    when: { path: { $literal: '/users' }, query: { a: 'b', page: '1' }, strict: ['query'] },
    latency: expect.any(Number),
  });
  expect(folder.files().filter((name) => /users~[\da-f]{10}\.json$/.test(name))).toHaveLength(2);
  await offline();
  for (const path of ['/users?page=2&a=b', '/users', '/users/?page=1&a=b']) expect((await get(path)).status).toBe(404);
});

test.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('a %s reply is recorded readably, with its digits', async (coding, pack) => {
  const headers = { 'content-encoding': coding, 'content-type': 'application/json' };
  const { get, folder } = await recording((_request, res) =>
    res.writeHead(200, headers).end(pack('{"id":9007199254740993,"v":1.0}')),
  );
  expect((await get('/a')).headers['content-encoding']).toBe(coding);
  expect(folder.read('data/GET/a.json')).toBe('{\n  "id": 9007199254740993,\n  "v": 1.0\n}\n');
  expect((await get('/a')).headers['content-encoding']).toBeUndefined();
});

test('refreshing the same traffic rewrites nothing, and other traffic keeps what a person added', async () => {
  let [calls, version] = [0, 1];
  const { get, folder } = await recording(
    (_request, res) => {
      const expires = new Date(Date.now() + 3_600_000).toUTCString();
      res.setHeader('x-request-id', ++calls).setHeader('set-cookie', `s=${calls}; Expires=${expires}`);
      return { version };
    },
    { 'data/GET/a.ts': 'export default () => 1' },
    { proxyMode: 'refresh', record: { details: true } },
  );
  const stamps = () => folder.files().map((name) => statSync(folder.path(name)).ino);
  await get('/a');
  const before = stamps();
  await get('/a');
  expect([stamps(), before.length]).toEqual([before, 3]);
  const meta = folder.json('data/GET/a.meta.json');
  expect(meta).toMatchObject({
    headers: { 'set-cookie': ['s=REDACTED; Max-Age=3600'] },
    recorded: { request: { method: 'GET' }, timings: { wait: expect.any(Number) } },
  });
  version = 2;
  const edited = await serve(
    { 'data/GET/a.json': {}, 'data/GET/a.meta.json': { ...meta, title: 'mine' } },
    { proxy: (await upstream(() => ({ version }))).url, proxyMode: 'refresh' },
  );
  await edited.get('/a');
  expect([edited.folder.json('data/GET/a.json'), edited.folder.json('data/GET/a.meta.json').title]).toEqual([
    { version: 2 },
    'mine',
  ]);
  expect(folder.read('data/GET/a.ts')).toBe('export default () => 1');
});

test('record replaces a placeholder, leaves a person’s file alone, and inherits no meta', async () => {
  const own = {
    'data/GET/a.json': '"mine"',
    'data/GET/a.meta.json': { status: 202, headers: { 'x-mine': '1' }, when: { query: { q: 'mine' } } },
  };
  const { get, folder, offline } = await recording(undefined, {
    ...own,
    'data/GET/p.json': { code: 200, data: 'Empty data!', msg: 'Auto init file: x' },
  });
  await Promise.all([get('/a'), get('/p?x=1')]);
  await offline();
  const replay = await get('/a');
  expect([replay.status, replay.headers['x-mine'], replay.json]).toEqual([200, undefined, { url: '/a' }]);
  expect([folder.read('data/GET/a.json'), folder.json('data/GET/p.json')]).toEqual(['"mine"', { url: '/p?x=1' }]);
});

test('fifty concurrent misses leave one whole file, asked for with its body', async () => {
  const { get, folder, backend } = await recording();
  await Promise.all(Array.from({ length: 50 }, () => get('/a', { 'if-none-match': 'x', range: 'bytes=0-1' })));
  expect([folder.files(), folder.json('data/GET/a.json')]).toEqual([
    ['data/GET/a.json', 'data/GET/a.meta.json'],
    { url: '/a' },
  ]);
  expect(Object.keys(backend.seen[0].headers).filter((name) => /range|if-/.test(name))).toEqual(['range']);
});

test('a reply that is cut off or expands past the limit is not recorded, and an outage overwrites nothing', async () => {
  const { get, folder } = await recording(
    ({ url }, res) => {
      if (url === '/bomb') return res.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(100_000)));
      if (url === '/good') return res.writeHead(503).end('down');
      res.writeHead(200, url === '/cut' ? { 'content-length': 100 } : {}).write('half', () => res.destroy());
    },
    { 'data/GET/good.json': 1 },
    { proxyMode: 'refresh', limits: { recordingBytes: 1000 } },
  );
  for (const path of ['/cut', '/cut-chunked'])
    expect(
      await get(path).then(
        ({ status }) => status,
        () => 502,
      ),
    ).toBe(502);
  expect([
    (await get('/bomb')).status,
    (await get('/good')).status,
    folder.files(),
    folder.json('data/GET/good.json'),
  ]).toEqual([200, 503, ['data/GET/good.json'], 1]);
});

test('what counts is configurable, and a hook may choose the key and the place', async () => {
  let calls = 0;
  const backend = await upstream(() => ++calls);
  const hook = (req) =>
    req.path === '/graphql' ? { key: req.body.operation, place: `POST/graphql/${req.body.operation}` } : undefined;
  const record = { ignoreQuery: ['t'], ignoreBody: ['meta.nonce', 'variables'], matchHeaders: ['Accept-Language'] };
  const { post, folder } = await serve({}, { proxy: { target: backend.url, mode: 'record', hook }, record });
  const ask = async (...args) => (await post(...args)).json;
  expect([
    await ask('/a?t=1', { meta: { nonce: 1 } }),
    await ask('/a', { meta: { nonce: 2 } }),
    await ask('/a', { meta: {} }, { 'accept-language': 'nb' }),
  ]).toEqual([1, 1, 2]);
  expect([
    await ask('/graphql', { operation: 'Me', variables: 1 }),
    await ask('/graphql', { operation: 'Me', variables: 2 }),
  ]).toEqual([3, 3]);
  expect(folder.json('data/POST/graphql/Me.meta.json').when.key).toBe('Me');
});

test('Control starts and stops recording, into a scenario', async () => {
  const { get, mock, folder } = await recording(undefined, { 'data/GET/a.json': '"plain"' }, { proxyMode: 'fallback' });
  await mock.startRecording({ as: 'real' });
  expect([(await get('/a')).source, (await get('/a')).source]).toEqual(['proxy', 'data/GET/a@real.json']);
  await mock.stopRecording();
  expect([(await get('/a')).json, (await get('/b')).source, folder.files().length]).toEqual(['plain', 'proxy', 3]);
  await expect((await serve()).mock.startRecording()).rejects.toThrow('no proxy');
});

test('secrets stay out of files, replay still matches, and the log tells', async () => {
  const backend = await upstream(({ headers }, res) => {
    res
      .setHeader('set-cookie', ['session=cookie-secret; HttpOnly', 'old=; Max-Age=0'])
      .setHeader('location', '/in#access_token=url-secret');
    return {
      access_token: 'reply-secret',
      echo: `you sent ${headers.authorization}`,
      nextPageToken: 'p2',
      pin: 'pin-secret',
    };
  });
  const folder = project({
    '.mihawkrc.json': { proxy: backend.url, recordAs: 'demo', record: { details: true, secrets: ['pin'] } },
  });
  const { post, output } = await startCli(folder.root);
  const headers = { authorization: 'Bearer bearer-secret', cookie: 'c=sent-secret', 'x-api-key': 'key-secret' };
  const logIn = (password) => post('/login?api_key=query-secret', { user: { name: 'ada', password } }, headers);
  expect((await logIn('body-secret')).json.access_token).toBe('reply-secret');
  await post('/form', 'user=ada&password=form-secret', {
    'content-type': 'application/x-www-form-urlencoded',
    ...headers,
  });
  await post('/xml', '<a><password>xml-secret</password></a>', { 'content-type': 'text/xml', ...headers });
  for (const name of folder.files().slice(1)) expect(name + folder.read(name)).not.toMatch(/-secret/);
  // While recording, the app must go on getting credentials that work.
  expect((await logIn('another')).json.access_token).toBe('reply-secret');
  const replay = await startCli(folder.root, ['--proxy-mode', 'off', '--scenario', 'demo']);
  expect(await replay.post('/login?api_key=other', { user: { name: 'ada', password: 'another' } })).toMatchObject({
    json: { access_token: 'REDACTED', echo: 'you sent REDACTED', nextPageToken: 'p2' },
    headers: { 'set-cookie': ['session=REDACTED; HttpOnly', 'old=; Max-Age=0'] },
  });
  expect((await replay.post('/xml', '<a><password>other</password></a>', { 'content-type': 'text/xml' })).source).toBe(
    'data/POST/xml@demo.json',
  );
  await expect
    .poll(output)
    .toMatch(/recorded data\/POST\/login@demo.json; redacted .*password[\s\S]*differ only in secrets/);
  expect((await runCli(folder.root, ['check'])).code).toBe(0);
});

test('recorded code is content, and never runs', async () => {
  const code = 'throw new Error("ran")';
  const { get, folder, offline } = await recording((_request, res) =>
    res.setHeader('content-type', 'text/javascript').end(code),
  );
  const paths = ['/app.js', '/app.js?v=2', '/seg.ts', '/script', '/a.mjs/b.cts', '/a.meta.json'];
  for (const path of paths) await get(path);
  await offline();
  for (const path of paths)
    expect(await get(path), path).toMatchObject({ text: code, headers: { 'content-type': 'text/javascript' } });
  expect(folder.files().filter((name) => /\.[cm]?[jt]s$/.test(name))).toEqual([]);
});

test.each([1, 2, 3])(
  'any exchange, once recorded, replays the same with the upstream stopped (seed %i)',
  async (seed) => {
    const random = seeded(seed);
    const words = [
      'a',
      'A',
      'index',
      'con',
      'a.json',
      'a.js',
      'a.html',
      'a.css',
      'v1.2',
      'a@b',
      'a~b',
      '[id]',
      '_x',
      '.x',
      'é',
      'a b',
      'a:*',
      '%',
      'a/b',
      'a.meta',
      'x'.repeat(300),
    ];
    const bytes = () => Buffer.from(random.list(0, 20, () => random.int(0, 255)));
    const json = () =>
      JSON.stringify(
        random.pick([
          null,
          0,
          'text',
          [],
          { $regex: '(' },
          { a: { $exists: 1 } },
          { a: [random.int(0, 3), null] },
          { constructor: 1 },
        ]),
      );
    const bodyOf = () => {
      const type = random.pick([
        'application/json',
        'application/problem+json',
        'text/html',
        'text/css',
        'text/plain; charset=iso-8859-1',
        'image/png',
        undefined,
      ]);
      return [type, type?.includes('json') && random.next() < 0.8 ? Buffer.from(json()) : bytes()];
    };
    const replies = new Map();
    const statuses = new Map();
    const { send, backend, offline, folder } = await recording(({ method, url, body }, res) => {
      const [type, content] = bodyOf();
      const headers = { 'x-n': String(replies.size), 'x-list': ['1', '2'], ...(type && { 'content-type': type }) };
      replies.set(`${method} ${url} ${body.toString('hex')}`, true);
      const path = url.split('?')[0];
      if (!statuses.has(path)) statuses.set(path, random.pick([200, 200, 201, 204, 302, 404, 500]));
      res.writeHead(statuses.get(path), headers).end(content);
    });
    const exchanges = [];
    for (let run = 0; run < 150; run++) {
      const segments = random.list(0, 2, () => encodeURIComponent(random.pick(words)));
      const query = random
        .list(0, 2, () => `${random.pick(['a', 'b', '$regex', '__proto__'])}=${random.pick(['', '1', '%C3%A9'])}`)
        .sort()
        .join('&');
      const url = `/${segments.join('/')}${segments.length > 0 ? random.pick(['', '', '/']) : ''}${query && `?${query}`}`;
      const method = random.pick(['GET', 'GET', 'POST']);
      const [type, body] = method === 'POST' ? bodyOf() : [];
      const args = [method, url, body, type ? { 'content-type': type } : {}];
      const first = await send(...args);
      // Whatever was not fetched must have been this very request before.
      expect(first.source === 'proxy' || exchanges.some(([[m, u]]) => m === method && u === url), url).toBe(true);
      // A failure is asked for again, and the first one stays.
      if (first.status < 400 || !exchanges.some(([[m, u]]) => m === method && u === url)) exchanges.push([args, first]);
    }
    await backend.stop();
    await offline();
    const essence = ({ status, headers, bytes, json }) => {
      const isJson = /json/.test(headers['content-type']) && json !== undefined;
      return {
        status,
        n: headers['x-n'],
        list: headers['x-list'],
        type: headers['content-type'],
        body: isJson ? json : bytes,
      };
    };
    for (const [args, first] of exchanges)
      expect(essence(await send(...args)), `${args[0]} ${args[1]}`).toEqual(essence(first));
    expect(new Set(folder.files().map((name) => name.toLowerCase())).size).toBe(folder.files().length);
  },
);
