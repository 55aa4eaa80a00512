// One suite for every way of reaching a scope.
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { client } from '../support/http';

const FILES = {
  'state.json': { n: 0 },
  'data/GET/users.json': [{ id: 1 }],
  'data/GET/users.meta.json': { resource: true },
  'data/GET/users@empty.json': [],
  'data/GET/me.json': '"plain"',
  'data/GET/me@empty.json': '"empty"',
  'data/GET/me~admin.json': '"admin"',
  'data/POST/count.js': 'module.exports = (data, req, { state }) => { req.body.mutated = true; return ++state.n }',
  'data/POST/static.json': 1,
  'rules/job.json': { when: { path: '/job' }, reply: [{ text: 'first' }, { text: 'later' }] },
};

/** `open(files, options)` gives a `mock`, its `folder`, and a client. */
export function controlContract(way, open) {
  const start = (options = {}) => open(FILES, options);
  const at = (scope) => ({
    get: (path) => fetch(scope.url + path).then((reply) => reply.text()),
    post: (path) => fetch(scope.url + path, { method: 'POST' }).then((reply) => reply.text()),
  });

  test('runtime rules go first, newest first, and are removed by id or path', async () => {
    const { mock, get } = await start();
    await mock.get('/me', { text: 'older' });
    const newer = await mock.get(/^\/M/i, { text: 'newer' }, { title: 'loud' });
    expect(await get('/me')).toMatchObject({ text: 'newer', source: 'rule:loud' });
    expect(await mock.rules()).toMatchObject([
      { id: newer.id, calls: 1, when: { path: { $regex: '^\\/M', $flags: 'i' } } },
      { calls: 0 },
    ]);
    await mock.remove(newer.id);
    expect((await get('/me')).text).toBe('older');
    await mock.remove('GET /me');
    expect((await get('/me')).json).toBe('plain');
    await expect(mock.remove('/me')).rejects.toThrow('No runtime rule has the path "/me"');
    await expect(newer.remove()).rejects.toThrow('has no rule');
  });

  test('a bad rule names its field, and a failed batch adds nothing', async () => {
    const { mock } = await start();
    await expect(mock.add([{ reply: {} }, { reply: { status: 'ok' } }])).rejects.toThrow(
      '"[1].reply.status" must be a whole number',
    );
    await expect(mock.add({ when: { path: { $regex: '(' } }, reply: {} })).rejects.toThrow(
      '"when.path" has a bad pattern',
    );
    expect(await mock.rules()).toEqual([]);
  });

  test('a rule is a copy, and big integers keep their digits everywhere', async () => {
    const { mock, post } = await start();
    const json = { id: 9007199254740993n };
    await mock.post({ body: { id: 9007199254740993n } }, { json });
    json.id = 0n;
    expect((await post('/x', '{"id":9007199254740993}', { 'content-type': 'application/json' })).text).toBe(
      '{"id":9007199254740993}',
    );
    expect((await mock.requests())[0].body).toEqual({ id: 9007199254740993n });
    await mock.setState({ big: 9007199254740993n });
    expect(await mock.state()).toEqual({ big: 9007199254740993n, '/users': [{ id: 1 }] });
  });

  test('the journal has each request as it came, misses too', async () => {
    const { mock, post, get, url } = await start();
    await post('/count?a=1&a=2', { x: 1 }, { Cookie: 'c=1', 'X-Case': 'v' });
    await post('/static', '{broken', { 'content-type': 'application/json' });
    await post('/static', Buffer.from([255, 0]), { 'content-type': 'image/png' });
    await get('/nothing');
    await new Promise((resolve) => {
      const sending = request(`${url}/static`, { method: 'POST' }, (reply) => reply.resume().on('end', resolve));
      sending.write('text');
      sending.addTrailers({ 'x-sum': '7' });
      sending.end();
    });
    const [counted, broken, binary, miss, trailed] = await mock.requests();
    expect(counted).toMatchObject({
      ...{
        method: 'POST',
        url: '/count?a=1&a=2',
        path: '/count',
        httpVersion: '1.1',
        query: { a: ['1', '2'] },
        cookies: { c: '1' },
      },
      ...{
        rawBody: '{"x":1}',
        status: 200,
        source: 'data/POST/count.js',
        reply: { body: '1' },
        duration: expect.any(Number),
      },
    });
    expect([counted.body, counted.headers['x-case'], counted.rawHeaders.includes('X-Case')]).toEqual([
      { x: 1 },
      'v',
      true,
    ]);
    expect(broken).toMatchObject({ body: '{broken', parseError: expect.stringContaining('JSON') });
    expect(binary).toMatchObject({ rawBody: '/wA=', encoding: 'base64' });
    expect(miss).toMatchObject({ status: 404, source: null });
    expect(trailed).toMatchObject({ body: 'text', trailers: { 'x-sum': '7' } });
    expect(await mock.requests({ body: { x: 1 } })).toHaveLength(1);
  });

  test('a failed verify shows the nearest requests and how they differ', async () => {
    const { mock, post, send } = await start();
    await post('/static', { name: 'bob' });
    await send('HEAD', '/me');
    await mock.verify('POST /static', { times: 1 });
    await mock.verify('GET /me', { times: 0 });
    await mock.verify({}, { atLeast: 1, atMost: 2 });
    await expect(mock.verify({ path: '/static', body: { name: 'ada' } })).rejects.toThrow(
      /at least 1 time, but it was requested 0 times.\nNearest requests:\n {2}POST \/static → 200 .*\n {4}body.name should be "ada", but is "bob"/,
    );
    await expect(mock.verify({}, { atMost: 1 })).rejects.toThrow('at most 1 time, but it was requested 2 times');
  });

  test('a handle has its calls and expectations', async () => {
    const { mock, post } = await start();
    const handle = await mock.post('/orders', { status: 201 });
    await post('/order', {});
    await expect(handle.verify()).rejects.toThrow('path should be "/orders", but is "/order"');
    await post('/orders?v=2', { n: 1 }, { 'x-key': 'k' });
    await handle.verify({ times: 1, headers: { 'X-Key': 'k' }, query: { v: 2 }, body: { n: 1 } });
    await post('/orders', { n: 2 });
    await expect(handle.verify({ body: { n: 1 } })).rejects.toThrow('body.n should be 1, but is 2');
    expect((await handle.calls()).map(({ body }) => body.n)).toEqual([1, 2]);
  });

  test('a count is never silently wrong after entries or bodies were dropped', async () => {
    const { mock, get, post } = await start({ limits: { journalEntries: 3, journalBodyBytes: 10 } });
    await post('/static', { long: 'x'.repeat(20) });
    await expect(mock.verify({ body: { long: { $exists: true } } }, { times: 0 })).rejects.toThrow(
      'limits.journalBodyBytes',
    );
    const handle = await mock.get('/a', {});
    for (let n = 0; n < 5; n++) await get('/a');
    expect(await mock.requests()).toHaveLength(3);
    await expect(mock.verify('/a', { times: 3 })).rejects.toThrow('dropped 3 older requests');
    await mock.verify('/a', { atLeast: 3 });
    await handle.verify({ times: 5 });
  });

  test('waitFor finds a past request, a coming one and a hanging one, or explains its timeout', async () => {
    const { mock, get, post } = await start();
    await get('/me');
    expect((await mock.waitFor('/me')).status).toBe(200);
    await mock.post('/slow', { fault: 'hang' });
    const waiting = mock.waitFor({ path: '/slow', body: { a: 1 } }, { timeout: 20_000 });
    post('/slow', { a: 1 }).catch(() => {});
    expect(await waiting).toMatchObject({ status: null, body: { a: 1 } });
    await expect(mock.waitFor('/mee', { timeout: 1 })).rejects.toThrow(/Waited 1 ms for ANY \/mee[\s\S]*GET \/me/);
  });

  test('scenario, one route’s variant and settings switch while it runs, and reset undoes all', async () => {
    const { mock, get, post } = await start();
    await expect(mock.scenario('emty')).rejects.toThrow('Known scenarios: empty');
    await mock.scenario('empty');
    expect([(await get('/me')).json, await mock.scenario()]).toEqual(['empty', 'empty']);
    await mock.scenario('admin', { route: 'GET /me' });
    expect([(await get('/me')).json, (await get('/users')).json]).toEqual(['admin', []]);
    await expect(mock.scenario('x', { route: 'GET /me' })).rejects.toThrow('It has: @empty, ~admin');
    await mock.scenario(null, { route: 'GET /me' });
    expect((await get('/me')).json).toBe('empty');
    await mock.setSettings({ fallback: { status: 501 }, delay: 1 });
    expect([(await get('/none')).status, await mock.settings()]).toEqual([
      501,
      { delay: 1, fallback: { status: 501 } },
    ]);
    await Promise.all([post('/count'), get('/job'), mock.get('/me', {})]);
    await mock.reset();
    expect([await mock.requests(), await mock.rules(), await mock.scenario(), (await mock.state()).n]).toEqual([
      [],
      [],
      null,
      0,
    ]);
    expect([(await get('/job')).text, (await get('/none')).status]).toEqual(['first', 404]);
  });

  test('scopes share the files and nothing else', async () => {
    const { mock, get } = await start();
    await mock.get('/root', {});
    const [a, b] = [await mock.scope(), await mock.scope()];
    await a.get('/own', { text: 'a' });
    await b.scenario('empty');
    await Promise.all([at(a).post('/users'), at(a).post('/count'), at(a).get('/job')]);
    expect([await at(b).get('/job'), await at(b).get('/me'), await at(a).get('/me')]).toEqual([
      'first',
      '"empty"',
      '"plain"',
    ]);
    expect([
      (await get('/own', a.headers)).text,
      (await get('/own', b.headers)).status,
      (await get('/root', a.headers)).status,
    ]).toEqual(['a', 404, 404]);
    await b.reset();
    expect(await a.state()).toEqual({ n: 1, '/users': [{ id: 1 }, { id: 2 }] });
    expect([(await a.requests()).length, (await mock.requests()).length, (await mock.state()).n]).toEqual([6, 0, 0]);
    await a.close();
    await a.close();
    expect((await get('/me', a.headers)).status).toBe(410);
    await expect(a.requests()).rejects.toThrow('closed');
  });

  test('100 scopes at once have no cross-talk', async () => {
    const { mock } = await start();
    const seen = await Promise.all(
      Array.from({ length: 100 }, async (_, n) => {
        const scope = await mock.scope();
        await scope.get('/n', { json: n });
        const result = [await at(scope).get('/n'), await at(scope).post('/count'), (await scope.requests()).length];
        await scope.close();
        return result;
      }),
    );
    expect(seen).toEqual(seen.map((_, n) => [String(n), '1', 2]));
  });

  test('a breakpoint pauses a request until it is resumed, or times out', async () => {
    const { mock, get } = await start();
    const breakpoint = await mock.breakpoint('GET /me');
    const ways = [undefined, 'admin', { status: 418, json: 'tea' }];
    const seen = [];
    const stop = await mock.on('pause', (pause) => mock.resume(pause.id, ways[seen.push(pause) - 1]));
    expect([(await get('/me?a=1')).json, (await get('/me')).json, (await get('/me')).status]).toEqual([
      'plain',
      'admin',
      418,
    ]);
    expect(seen[0]).toMatchObject({ request: { query: { a: '1' } }, variants: ['@empty', '~admin'] });
    stop();
    const held = get('/me');
    await expect.poll(() => mock.paused()).toHaveLength(1);
    await expect(mock.resume((await mock.paused())[0].id, 'nobody')).rejects.toThrow('no variant "nobody"');
    await breakpoint.remove();
    expect((await held).json).toBe('plain');
    await mock.breakpoint('/me', { timeout: 1 });
    expect((await get('/me')).json).toBe('plain');
  });

  test('a paused request whose client leaves is let go, and their number is capped', async () => {
    const { mock, url, get } = await start({ limits: { pausedRequests: 1 } });
    await mock.breakpoint('/count');
    const leaving = request(`${url}/count`, { method: 'POST' })
      .on('error', () => {})
      .end();
    await expect.poll(() => mock.paused()).toHaveLength(1);
    expect((await get('/count')).status).toBe(503);
    leaving.destroy();
    await expect.poll(() => mock.paused()).toEqual([]);
    expect((await mock.state()).n).toBe(0);
  });

  test('events tell of requests and reloads, in their own scope only', async () => {
    const { mock, get, folder } = await start({ watch: true });
    const other = await mock.scope();
    const [events, reloaded] = [[], []];
    await mock.on('request', ({ path }) => events.push(path));
    await mock.on('reload', ({ files }) => reloaded.push(...files));
    await client(new URL(other.url).origin).get('/job', other.headers);
    await get('/me');
    await expect.poll(() => events).toEqual(['/me']);
    folder.write('data/GET/me.json', '"new"');
    await expect.poll(() => reloaded.join('\n')).toMatch(/data\/GET\/me\.json/);
  });

  test('a save straight after a look for problems is told of, though its file was never served', async () => {
    const { mock, get, folder } = await start({ watch: true });
    const reloaded = [];
    await mock.on('reload', ({ files }) => reloaded.push(...files));
    expect((await get('/__mihawk/api/problems')).status).toBe(200);
    folder.write('data/GET/me.json', '"new"');
    await expect.poll(() => reloaded.join('\n')).toMatch(/data\/GET\/me\.json/);
  });

  test(way === 'in process' ? 'a rule may hold functions' : 'a function is a clear error', async () => {
    const { mock, get } = await start();
    const adding = mock.get('/u/:id', (req, { state }) => ({ id: req.params.id, n: state.n }));
    if (way === 'over HTTP')
      return expect(adding).rejects.toThrow('"reply" is a function, which cannot be sent over HTTP');
    await adding;
    expect((await get('/u/7')).json).toEqual({ id: '7', n: 0 });
  });
}
