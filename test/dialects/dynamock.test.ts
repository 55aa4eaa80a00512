import { expect, test } from 'vitest';
import { project } from '../support/project';
import { serve } from '../support/serve';

const fixture = (request = {}, response = {}) => ({ request: { method: 'get', path: '/a', ...request }, response });
const regex = { allowRegex: true };

test('a fixture has the known id, conflicts with its twin, and can be removed', async () => {
  const { get, post, send, mock } = await serve();
  await mock.get('/own', { json: 1 });
  const added = await post('/___fixtures', fixture({ path: '/pandas' }, { body: 'hi', cookies: { a: 'b' } }));
  expect([added.status, added.json]).toEqual([201, { id: '8a4fff18378bde66215287be01e37ede0cb0b78d' }]);
  const { text, headers } = await get('/pandas');
  expect([text, headers['content-type'], headers['set-cookie']]).toEqual([
    'hi',
    'text/html; charset=utf-8',
    ['a=b; Path=/'],
  ]);
  expect((await send('HEAD', '/pandas')).status).toBe(404);
  expect((await post('/___fixtures', fixture({ path: '/pandas', method: 'GET', query: {} }))).status).toBe(409);
  expect((await send('DELETE', `/___fixtures/${added.json.id}`)).status).toBe(204);
  expect((await get('/pandas')).status).toBe(404);
  await post('/___fixtures', fixture());
  await send('DELETE', '/___fixtures');
  expect([(await get('/a')).status, (await get('/own')).status]).toEqual([404, 200]);
});

test.each([
  [{ path: '/a/' }, '/a', undefined, 404],
  [{ path: '/:a' }, '/b', undefined, 404],
  [{ path: '/a b?x=1' }, '/a%20b?x=1&y=2', undefined, 200],
  [{ path: '*', method: '*' }, '/x/y', undefined, 200],
  [{ path: '/^/AB?$/i', method: '/^po/', options: { path: regex, method: regex } }, '/a', undefined, 200],
  [{ query: { x: '1' }, options: { query: { strict: true } } }, '/a?x=1&y=2', undefined, 404],
  [{ query: { x: '/^\\d$/' }, options: { query: regex } }, '/a?x=1', undefined, 200],
  [{ body: { a: { b: 1 } } }, '/a', { a: { b: 1, c: 2 } }, 200],
  [{ body: { a: 1 } }, '/a', { a: '1' }, 404],
  [{ body: [1, { a: 1 }] }, '/a', [1, { a: 1, b: 2 }, 3], 200],
  [{ body: [2] }, '/a', [1, 2], 404],
  [{ body: { a: [{ b: 1 }] } }, '/a', { a: [{ b: 1, c: 2 }] }, 404],
  [{ body: { a: { $regex: 'x' } } }, '/a', { a: 'x' }, 404],
  [{ body: { a: { $regex: 'x' } } }, '/a', { a: { $regex: 'x', b: 1 } }, 200],
  [{ body: {}, options: { body: { strict: true } } }, '/a', undefined, 200],
  [{ body: {}, options: { body: { strict: true } } }, '/a', { a: 1 }, 404],
  [{ body: ['/^(?=a)(a+)+$/'], options: { body: regex } }, '/a', [`${'a'.repeat(50)}!`], 400],
])('%j against %s %j is %i', async (request, path, body, status) => {
  const { post } = await serve();
  expect((await post('/___fixtures', fixture({ method: 'post', ...request }))).status).toBe(201);
  expect((await post(path, body)).status).toBe(status);
});

test('the oldest wins, and a queue moves on', async () => {
  const { get, post } = await serve();
  const responses = [{ body: 1 }, { body: 2, options: { lifetime: 2 } }];
  await post('/___fixtures', { request: fixture().request, responses });
  await post('/___fixtures', fixture({ path: '*' }, { body: 3 }));
  for (const expected of [1, 2, 2, 3, 3]) expect((await get('/a')).json).toBe(expected);
});

test('used-up fixtures neither conflict nor fill the scope', async () => {
  const { get, post } = await serve({}, { dynamockLifetime: 1, limits: { runtimeRules: 1 } });
  for (const body of [1, 2, 3]) {
    expect((await post('/___fixtures', fixture({}, { body }))).status).toBe(201);
    expect([(await get('/a')).json, (await get('/a')).status]).toEqual([body, 404]);
  }
});

test.each([
  [{ request: { path: '/b' }, response: {} }, 400, 'method'],
  [fixture({ extra: 1 }), 400, 'extra'],
  [fixture({ headers: ['constructor'] }), 400, 'constructor'],
  [fixture({ options: { body: { strict: true, ...regex } } }), 400, 'allowRegex'],
  [fixture({ path: '/(/', options: { path: regex } }), 400, 'pattern'],
  [fixture({ path: '/b' }, { body: 1, filepath: 'x' }), 400, 'filepath'],
  [fixture({ path: '/b' }, { filepath: '../x' }), 403, 'fileRoots'],
  [fixture(), 409, 'already'],
])('a batch with %j adds nothing', async (bad, status, word) => {
  const { get, post } = await serve();
  const refused = await post('/___fixtures/bulk', [fixture(), bad]);
  expect([refused.status, refused.json.message]).toEqual([status, expect.stringContaining(word)]);
  expect((await get('/a')).status).toBe(404);
});

test('a filepath under fileRoots is served', async () => {
  const files = project({ 'a.txt': 'hi' });
  const { get, post } = await serve({}, { fileRoots: files.root });
  await post('/___fixtures', fixture({}, { filepath: files.path('a.txt') }));
  expect((await get('/a')).text).toBe('hi');
});

test('groups, cors and fixtures belong to a scope', async () => {
  const { get, post, send } = await serve({}, { cors: false });
  const mine = { 'x-mihawk-scope': 'mine' };
  const initial = { cors: null, headers: {}, query: {}, cookies: {} };
  await send('PUT', '/___config', { headers: { one: { a: '1', b: '1' } } }, mine);
  await post('/___fixtures', fixture({ headers: ['one', { B: '2' }] }), mine);
  const { json } = await send('PUT', '/___config', { cors: '*', headers: { two: {} } }, mine);
  expect(json).toEqual({ ...initial, cors: '*', headers: { one: { a: '1', b: '1' }, two: {} } });
  expect((await get('/a', { ...mine, a: '1', b: '2' })).headers['access-control-allow-methods']).toBe('*');
  expect((await send('OPTIONS', '/x', undefined, mine)).status).toBe(200);
  expect((await get('/a', { a: '1', b: '2' })).status).toBe(404);
  expect((await get('/___config')).json).toEqual(initial);
  await send('DELETE', '/___config', undefined, mine);
  expect((await get('/___config', mine)).json).toEqual(initial);
});
