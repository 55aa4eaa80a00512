import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

const JSON_BODY = { 'content-type': 'application/json' };
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const empties = (count) => `[${'{},'.repeat(count)}{}]`;

test('journals share a budget, and the largest gives way', async () => {
  const { post, get } = await serve({}, { limits: { journalEntries: 20, journalBytes: 2e5, allJournalsBytes: 3e5 } });
  const as = (id) => ({ 'x-mihawk-scope': id });
  await get('/a', as('quiet'));
  for (const id of ['a', 'b', 'c']) for (let n = 0; n < 9; n++) await post('/a', 'x'.repeat(2e4), as(id));
  const size = async (id) => (await get('/__mihawk/api/requests', as(id))).json.length;
  expect(await size('quiet')).toBe(1);
  expect((await size('a')) + (await size('b')) + (await size('c'))).toBeLessThan(15);
  expect((await post('/__mihawk/api/verify', { times: 9 }, as('a'))).json.message).toContain('cannot be sure');
});

test('a resource stops growing at stateBytes, and grows again after a delete', async () => {
  const { post, send } = await serve(
    { 'data/GET/a.json': [], 'data/GET/a.meta.json': { resource: true } },
    { limits: { stateBytes: 2500 } },
  );
  const item = { text: 'x'.repeat(1000) };
  for (let n = 0; n < 2; n++) expect((await post('/a', item)).status).toBe(201);
  expect(await post('/a', item)).toMatchObject({ status: 507, text: expect.stringContaining('limits.stateBytes') });
  await send('DELETE', '/a/1');
  expect((await post('/a', item)).status).toBe(201);
});

test('so do the copies of a resource under a param', async () => {
  const { get } = await serve(
    {
      'data/GET/[team]/a.json': [{ id: 1, text: 'x'.repeat(1000) }],
      'data/GET/[team]/a.meta.json': { resource: true },
    },
    { limits: { stateBytes: 2500 } },
  );
  const statuses = [];
  for (const team of [1, 2, 3, 1]) statuses.push((await get(`/${team}/a`)).status);
  expect(statuses).toEqual([200, 200, 507, 200]);
});

test('a deep data file is served as it is, and named when logic would get it', async () => {
  const deep = nested(20_000);
  const { get } = await serve({
    'data/GET/a.json': deep,
    'data/GET/b.json': deep,
    'data/GET/b.js': 'module.exports = (data) => data',
  });
  expect((await get('/a')).text).toBe(deep);
  expect((await get('/b')).json.error).toMatch(/b\.json:1: it nests deeper than 500/);
});

test('a socket script refuses deep JSON', async () => {
  const { url } = await serve({ 'data/WS/a.json': { messages: [] } });
  const socket = new WebSocket(`${url.replace('http', 'ws')}/a`);
  await once(socket, 'open');
  socket.send(nested(501));
  const [code, reason] = await once(socket, 'close');
  expect([code, String(reason)]).toEqual([1009, expect.stringContaining('limits.jsonDepth')]);
});

test('what would exhaust a small heap is refused, and a full journal can be verified', async () => {
  const { root } = project({ 'mocks/data/POST/a.js': 'module.exports = () => [1]' });
  const { post } = await startCli(root, [], { env: { NODE_OPTIONS: '--max-old-space-size=96' } });
  const part = '--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\nx\r\n';
  for (const [path, body, headers] of [
    ['/a', empties(3e6), JSON_BODY],
    ['/a', gzipSync(empties(3e6)), { ...JSON_BODY, 'content-encoding': 'gzip' }],
    ['/__mihawk/api/rules', empties(3e6), JSON_BODY],
    ['/a', `a=${'+%41'.repeat(3e6)}`, { 'content-type': 'application/x-www-form-urlencoded' }],
    ['/a', `${part.repeat(10_001)}--b--`, { 'content-type': 'multipart/form-data; boundary=b' }],
  ])
    expect((await post(path, body, headers)).status).toBe(413);
  for (let n = 0; n < 20; n++) await post('/b', empties(1e5), { ...JSON_BODY, 'x-mihawk-scope': 'full' });
  const verdict = await post('/__mihawk/api/verify', { times: 20 }, { 'x-mihawk-scope': 'full' });
  expect(verdict.json.ok).toBe(true);
}, 60_000);

test('a file too large for the heap is a 500 for its own route', async () => {
  const { root } = project({ 'mocks/data/GET/big.json': empties(3e6), 'mocks/data/GET/small.json': [1] });
  const { get } = await startCli(root, [], { env: { NODE_OPTIONS: '--max-old-space-size=96' } });
  expect(await get('/big')).toMatchObject({ status: 500, text: expect.stringMatching(/big\.json.*not fit in memory/) });
  expect((await get('/small')).json).toEqual([1]);
}, 60_000);

test('many patterns that are each quick enough are stopped together, for that request alone', async () => {
  const { post, get } = await serve();
  const rule = { when: { query: { q: { $regex: '^(?=a)(a+)+$' } } }, reply: { text: 'yes' } };
  await post('/__mihawk/api/rules', Array(2000).fill(rule));
  const slow = await get(`/a?q=${'a'.repeat(21)}b`);
  expect(slow).toMatchObject({ status: 400, text: expect.stringContaining('took over') });
  expect((await get('/a?q=aaa')).text).toBe('yes');
}, 30_000);

test('used-up dynamock fixtures make room for rules', async () => {
  const { post, get } = await serve({}, { limits: { runtimeRules: 1 } });
  await post('/___fixtures', { request: { method: 'GET', path: '/a' }, response: { options: { lifetime: 1 } } });
  expect((await post('/__mihawk/api/rules', { reply: {} })).status).toBe(429);
  await get('/a');
  expect((await post('/__mihawk/api/rules', { reply: {} })).status).toBe(201);
});

test('a glob that takes minutes to compile is refused', async () => {
  const { post } = await serve();
  const path = `/{${'+('.repeat(10_000)}${')'.repeat(10_000)}`;
  expect((await post('/__mihawk/api/rules', { when: { path }, reply: {} })).status).toBe(400);
});

test('a pattern that backtracks gets its right answer, and a slow input is never held against the next', async () => {
  const evil = `${'a'.repeat(50)}!`;
  const { post, get } = await serve({
    'data/GET/a.json': [{ name: evil }, { name: 'AA' }],
    'data/GET/a.meta.json': { resource: true },
  });
  await post('/__mihawk/api/rules', [
    { when: { path: { $regex: '^/p/(?:(a+)+$|(?<rest>.*))' } }, reply: { text: 'path' } },
    { when: { path: '/q', query: { q: { $regex: '^(?=a)(a+)+$' } } }, reply: { text: 'query' } },
  ]);
  expect((await get(`/p/${evil}`)).text).toBe('path');
  expect((await get(`/a?name_like=${encodeURIComponent('^(a+)+$')}`)).json).toEqual([{ name: 'AA' }]);
  expect([(await get(`/q?q=${evil}`)).status, (await get('/q?q=aa')).text]).toEqual([400, 'query']);
});

test('a pattern is not refused because the machine was busy', async () => {
  // Time passes in the midst of the search, in which the process gets none.
  const stall = `const { test } = RegExp.prototype; let hasStalled = false;
    RegExp.prototype.test = function (text) {
      if (this.source === '(?=9)999' && !hasStalled) {
        hasStalled = true;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
      }
      return test.call(this, text);
    };`;
  const folder = project({
    'mocks/data/GET/a.json': [{ name: '999' }],
    'mocks/data/GET/a.meta.json': { resource: true },
    'stall.cjs': stall,
  });
  const { get } = await startCli(folder.root, [], {
    env: { NODE_OPTIONS: `--require ${JSON.stringify(folder.path('stall.cjs'))}` },
  });
  expect((await get(`/a?name_like=${encodeURIComponent('(?=9)999')}`)).json).toEqual([{ name: '999' }]);
});
