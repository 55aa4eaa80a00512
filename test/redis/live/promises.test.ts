import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { startMihawk } from '../../../dist/index.js';
import { startReplicas, times } from './cluster';

const FILES = {
  'state.json': { n: 0, log: [] },
  'data/GET/me.json': '"plain"',
  'data/GET/me@empty.json': '"empty"',
  'data/GET/me~in.json': '"in"',
  'data/GET/me~in.meta.json': { when: { after: 'POST /login' } },
  'data/POST/login.json': {},
  'data/GET/users.json': [{ id: 1, name: 'Ada' }],
  'data/GET/users.meta.json': { resource: true },
  'rules/job.json': { when: { path: '/job' }, reply: [{ json: 1 }, { json: 2 }, { json: 3 }] },
  'data/POST/count.js': `module.exports = async (data, req, { state }) => {
    const before = state.n;
    console.log('ran');
    await new Promise((resolve) => setTimeout(resolve, 1));
    return (state.n = before + 1);
  }`,
  // Holds the state until a file appears.
  'data/POST/hold.js': `module.exports = async (data, req, { state }) => {
    const before = state.n;
    console.log('holding');
    while (!require('node:fs').existsSync(__dirname + '/../../go')) await new Promise((resolve) => setTimeout(resolve, 10));
    return (state.n = before + 100);
  }`,
  'data/GET/free.js': 'module.exports = (data, req, { reply }) => reply({ json: "free" })',
};

test('what control has acknowledged holds for the next request on any replica', async () => {
  const { replicas } = await startReplicas(FILES);
  for (let round = 0; round < 60; round++) {
    const [{ mock }, ...others] = [0, 1, 2].map((at) => replicas[(round + at) % 3]);
    const seen = (path) => Promise.all(others.map(async ({ get }) => (await get(path)).json));
    const rule = await mock.get('/me', { json: round });
    expect(await seen('/me')).toEqual([round, round]);
    await rule.remove();
    await mock.scenario('empty');
    expect(await seen('/me')).toEqual(['empty', 'empty']);
    await mock.setState({ '/users': [{ id: round }] });
    expect(await seen('/users')).toEqual([[{ id: round }], [{ id: round }]]);
    await mock.reset();
    expect([await seen('/me'), (await seen('/users'))[0]]).toEqual([['plain', 'plain'], FILES['data/GET/users.json']]);
  }
});

test('times: 5 answers five times in all, a sequence goes on, and after holds everywhere', async () => {
  const { mock, get, post } = await startReplicas(FILES);
  const rule = await mock.get('/me', { json: 'rule' }, { times: 5 });
  const replies = await times(60, () => get('/me'));
  expect(replies.filter(({ json }) => json === 'rule')).toHaveLength(5);
  await rule.verify({ times: 5 });
  await mock.verify('GET /me', { times: 60 });
  expect((await times(5, () => get('/job'))).map(({ json }) => json).sort()).toEqual([1, 2, 3, 3, 3]);
  await post('/login', {});
  expect((await times(3, () => get('/me'))).map(({ json }) => json)).toEqual(['in', 'in', 'in']);
  expect(new Set((await mock.requests()).map(({ id }) => id)).size).toBe(69);
  expect(JSON.stringify((await get('/__mihawk/api/unused')).json)).not.toContain('login');
});

test('200 concurrent POSTs give 200 ids, and every replica has the same list', async () => {
  const { post, send, replicas } = await startReplicas(FILES);
  const made = await times(200, (n) => post('/users', { n }));
  expect(new Set(made.map(({ json }) => json.id)).size).toBe(200);
  await times(100, (n) => send(n % 2 ? 'DELETE' : 'PATCH', `/users/${n + 2}`, n % 2 ? undefined : { seen: true }));
  const [first, ...others] = await Promise.all(replicas.map(async ({ get }) => (await get('/users')).json));
  expect([first.length, first.filter(({ seen }) => seen).length]).toEqual([151, 50]);
  expect(others).toEqual([first, first]);
  expect((await post('/users', {})).json.id).toBe(202);
});

test('logic that reads and then writes loses no update, and is not run twice', async () => {
  const { mock, post, replicas } = await startReplicas(FILES);
  const counts = (await times(150, () => post('/count'))).map(({ json }) => json);
  expect(counts.sort((a, b) => a - b)).toEqual(counts.map((_, at) => at + 1));
  expect((await mock.state()).n).toBe(150);
  await expect.poll(() => replicas.flatMap(({ output }) => output().match(/^ran$/gm) ?? []).length).toBe(150);
});

test('a replica that dies holding the state blocks the others only briefly', async () => {
  const {
    replicas: [a, b, c],
  } = await startReplicas(FILES);
  a.post('/hold').catch(() => {});
  await expect.poll(a.output).toContain('holding');
  expect([(await b.get('/free')).json, (await b.get('/users/1')).status]).toEqual(['free', 200]);
  await a.stop('SIGKILL');
  expect((await Promise.all([b.post('/count'), c.post('/count')])).map(({ json }) => json).sort()).toEqual([1, 2]);
});

test.skipIf(process.platform === 'win32')('one that stalls does too, and its late write is refused', async () => {
  const {
    folder,
    replicas: [a, b],
  } = await startReplicas(FILES);
  const late = a.post('/hold');
  await expect.poll(a.output).toContain('holding');
  a.child.kill('SIGSTOP');
  expect((await b.post('/count')).json).toBe(1);
  folder.write('go', '');
  a.child.kill('SIGCONT');
  expect(await late).toMatchObject({ status: 503, json: { error: expect.stringContaining('were not kept') } });
  expect([(await a.mock.state()).n, (await b.mock.state()).n, (await a.post('/count')).json]).toEqual([1, 1, 2]);
});

test('logic that waits for long lets others go ahead, and is kept unless they used the same key', async () => {
  const {
    folder,
    replicas: [a, b],
  } = await startReplicas(FILES);
  const [kept, refused] = [await a.mock.scope(), await a.mock.scope()];
  const late = [kept, refused].map(({ headers }) => a.post('/hold', {}, headers));
  await expect.poll(a.output).toMatch(/holding[\s\S]*holding/);
  await Promise.all([b.post('/users', {}, kept.headers), b.post('/count', {}, refused.headers)]);
  expect(existsSync(folder.path('go'))).toBe(false);
  folder.write('go', '');
  expect((await Promise.all(late)).map(({ status }) => status)).toEqual([200, 503]);
  expect([(await kept.state()).n, (await refused.state()).n]).toEqual([100, 1]);
});

test('kill -9 of every replica loses nothing that was acknowledged', async () => {
  const { replicas, add } = await startReplicas(FILES);
  await replicas[0].mock.get('/mine', { json: 1 });
  const made = [];
  const keepPosting = async ({ post }) => {
    for (;;) made.push((await post('/users', {})).json.id);
  };
  const posting = Promise.allSettled([...replicas, ...replicas].map(keepPosting));
  await expect.poll(() => made.length).toBeGreaterThan(200);
  await Promise.all(replicas.map(({ stop }) => stop('SIGKILL')));
  await posting;
  const { get, mock } = await add();
  expect((await get('/users')).json.map(({ id }) => id)).toEqual(expect.arrayContaining(made));
  await mock.verify('POST /users', { atLeast: made.length });
  expect((await get('/mine')).json).toBe(1);
});

test('a rule that holds a function is refused with the reason', async () => {
  const { redis, folder, get } = await startReplicas(FILES);
  const mock = await startMihawk({ mockDir: folder.root, store: redis.url });
  onTestFinished(() => mock.close());
  const reason = 'is a function, which cannot be shared through the store';
  await expect(mock.get('/a', () => 1)).rejects.toThrow(`"reply" ${reason}`);
  await expect(mock.breakpoint({ test: () => true })).rejects.toThrow(reason);
  await mock.get(/^\/A$/i, { json: 1 });
  const scope = await mock.scope();
  await scope.get('/b', { json: 2 });
  expect([(await get('/a')).json, (await get('/b', scope.headers)).json, (await mock.rules()).length]).toEqual([
    1, 2, 1,
  ]);
});

test('other tools’ protocols are shared too, the oldest first', async () => {
  const { get, post, send } = await startReplicas(FILES);
  await send('PUT', '/___config', { headers: { mine: { 'x-a': '1' } } });
  await post('/___fixtures', { request: { method: 'GET', path: '/f' }, response: { body: 'f', headers: ['mine'] } });
  expect((await get('/f')).headers['x-a']).toBe('1');
  const request = { method: 'POST', path: '/list', body: [[1]] };
  await post('/___fixtures', { request, response: { body: 'list', options: { lifetime: 0 } } });
  expect([
    (await post('/list', [[1], 2])).status,
    (await post('/list', [[2]])).status,
    (await post('/list', [[1]])).status,
  ]).toEqual([200, 404, 200]);
  for (const response of ['a', 'b', 'c']) await post('/wem2k/v1/update', { method: 'GET', path: '/w', response });
  const texts = [];
  for (let n = 0; n < 4; n++) texts.push((await get('/w')).text[0]);
  expect(texts).toEqual(['a', 'b', 'c', '{']);
});
