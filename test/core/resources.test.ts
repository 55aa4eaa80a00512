import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

const USERS = [
  { id: 1, name: 'Ada', age: 36, tags: ['math'], home: { city: 'London' } },
  { id: 2, name: 'Grace', age: 85, tags: ['navy', 'math'], home: { city: 'New York' } },
  { id: 3, name: 'Alan', age: 9, home: { city: 'London' } },
];
const users = (more = {}) =>
  serve({ 'data/GET/users.json': USERS, 'data/GET/users.meta.json': { resource: true }, ...more });

test('a resource is a whole REST collection, and never touches its file', async () => {
  const { get, post, send, folder } = await users();
  expect(await post('/users', { name: 'Edsger' })).toMatchObject({
    status: 201,
    json: { id: 4, name: 'Edsger' },
    headers: { location: '/users/4' },
  });
  expect((await post('/users', { id: '4' })).status).toBe(409);
  expect((await send('PATCH', '/users/4', { age: 72, id: 9 })).json).toEqual({ id: 4, name: 'Edsger', age: 72 });
  expect((await send('PUT', '/users/4', { name: 'E' })).json).toEqual({ id: 4, name: 'E' });
  expect((await get('/users/4')).json).toEqual({ id: 4, name: 'E' });
  expect((await send('DELETE', '/users/4')).status).toBe(200);
  for (const method of ['GET', 'PUT', 'PATCH', 'DELETE']) expect((await send(method, '/users/4', {})).status).toBe(404);
  expect(await send('DELETE', '/users')).toMatchObject({ status: 405, headers: { allow: 'GET, HEAD, POST' } });
  expect((await post('/users', '{broken', { 'content-type': 'application/json' })).status).toBe(400);
  expect((await get('/users.json')).json).toEqual(USERS);
  expect(folder.json('data/GET/users.json')).toEqual(USERS);
});

test.each([
  ['home.city=London', [1, 3]],
  ['id=1&id=2', [1, 2]],
  ['tags=math', [1, 2]],
  ['age_gte=10&age_lte=36', [1]],
  ['name_ne=Ada', [2, 3]],
  ['name_like=^a', [1, 3]],
  ['q=YORK', [2]],
  ['_sort=age', [3, 1, 2]],
  ['_sort=home.city,age&_order=desc,asc', [2, 3, 1]],
  ['_page=2&_limit=2', [3]],
  ['_start=1&_end=2', [2]],
  ['_=1700000000', [1, 2, 3]],
  ['constructor.name=Object', [1, 2, 3]],
])('?%s lists %j', async (query, ids) => {
  const { get } = await users();
  expect((await get(`/users?${query}`)).json.map(({ id }) => id)).toEqual(ids);
});

test('a page tells the total and its neighbours, and a bad query is a 400', async () => {
  const { get, url } = await users();
  const { headers } = await get('/users?_page=1&_limit=2');
  expect(headers['x-total-count']).toBe('3');
  expect(headers.link).toContain(`<${url}/users?_page=2&_limit=2>; rel="next"`);
  for (const query of ['_page=x', '_limit=x', 'name_like=(', '_sort=a&_order=up'])
    expect((await get(`/users?${query}`)).status).toBe(400);
});

test('a pattern that backtracks for ever is refused', async () => {
  const { get } = await users({ 'data/GET/users.json': [{ id: 1, name: `${'a'.repeat(60)}!` }] });
  expect((await get(`/users?name_like=${encodeURIComponent('^(?=a)(a+)+$')}`)).json.error).toMatch(/took over \d+ ms/);
  expect((await get('/users?name_like=a')).json).toHaveLength(1);
});

test.each([
  ['"7"', /^"8"$/],
  ['"ORD-009"', /^"ORD-010"$/],
  ['"3f2b8c1e-0000-4000-8000-00000000000a"', /^"[\da-f-]{36}"$/],
  ['9007199254740993', /^9007199254740994$/],
])('after the id %s, a new one is of the same kind, even once the list is empty', async (id, expected) => {
  const { post, send } = await serve({
    'data/GET/a.json': `[{"sku": ${id}}]`,
    'data/GET/a.meta.json': { resource: { id: 'sku' } },
  });
  const created = await post('/a', {});
  expect(created.text.slice('{"sku":'.length, -1)).toMatch(expected);
  for (const path of [created.headers.location, `/a/${id.replaceAll('"', '')}`])
    expect((await send('DELETE', path)).status).toBe(200);
  expect(typeof (await post('/a', {})).json.sku).toBe(typeof JSON.parse(id));
});

test('200 concurrent POSTs give 200 distinct ids', async () => {
  const { post, get } = await users();
  const replies = await Promise.all(Array.from({ length: 200 }, (_, n) => post('/users', { n })));
  expect(new Set(replies.map(({ json }) => json.id)).size).toBe(200);
  expect((await get('/users')).json).toHaveLength(203);
});

test('__proto__ is only data', async () => {
  const { post, send, get } = await users();
  const body = '{"__proto__": {"polluted": 1}, "constructor": {"prototype": {"polluted": 1}}}';
  await post('/users', body, { 'content-type': 'application/json' });
  await post('/users', '__proto__[polluted]=1', { 'content-type': 'application/x-www-form-urlencoded' });
  expect(
    (await send('PATCH', '/users/1?__proto__[polluted]=1', body, { 'content-type': 'application/json' })).text,
  ).toContain('"__proto__"');
  expect((await get('/users?__proto__.polluted=1&_sort=__proto__')).json.map(({ id }) => id)).toEqual([1, 4]);
  expect({}.polluted).toBeUndefined();
});

test('a real file wins, a catch-all does not, and logic shares the state', async () => {
  const { get, post, send } = await users({
    'data/DELETE/users/[id].meta.json': { status: 403 },
    'data/GET/users/me.js': `module.exports = (data, req, { state }) => state['/users'].at(-1)`,
    'data/GET/users.js': 'module.exports = (items) => ({ items: items.length })',
    'data/ANY/[...path].json': '"anything"',
  });
  expect((await get('/users/me')).json.id).toBe(3);
  expect((await post('/users', {})).json).toEqual({ id: 4 });
  expect((await get('/users/me')).json).toEqual({ id: 4 });
  expect((await get('/users/2')).json.name).toBe('Grace');
  expect((await get('/users?age_gte=10')).json).toEqual({ items: 2 });
  expect((await send('DELETE', '/users/1')).status).toBe(403);
});

test('a scenario seeds its own list, and a failing one fails every method', async () => {
  const { get, post } = await users({
    'data/GET/users@empty.json': [],
    'data/GET/users@down.meta.json': { status: 503 },
  });
  expect((await post('/users', {}, { 'x-mihawk-scenario': 'empty' })).json).toEqual({ id: 1 });
  expect((await post('/users', {}, { 'x-mihawk-scenario': 'down' })).status).toBe(503);
  expect((await get('/users')).json).toHaveLength(3);
});

test('under a param, each parent has a list of its own', async () => {
  const { get, post } = await serve({
    'data/GET/u/[id]/notes.json': [],
    'data/GET/u/[id]/notes.meta.json': { resource: true },
  });
  await post('/u/1/notes', { text: 'a' });
  expect([(await get('/u/1/notes/1')).json, (await get('/u/2/notes')).json]).toEqual([{ id: 1, text: 'a' }, []]);
});

test('import turns a json-server database into resources, and overwrites nothing', async () => {
  const folder = project({
    'db.json': { posts: [{ id: 1 }], profile: { name: 'a' }, '../x': [], kept: [] },
    'mocks/data/GET/kept.json': [7],
  });
  const { stdout } = await runCli(folder.root, ['import', 'db.json']);
  expect(stdout).toMatch(/skipped \/kept: data\/GET\/kept.json exists[\s\S]*Wrote 4 files, and skipped 2/);
  const { get, post, send, output } = await startCli(folder.root);
  expect((await post('/posts', {})).json).toEqual({ id: 2 });
  expect((await send('PATCH', '/profile', { age: 1 })).json).toEqual({ name: 'a', age: 1 });
  expect((await get('/kept')).json).toEqual([7]);
  folder.write('mocks/data/GET/posts.json', [{ id: 9 }]);
  await expect.poll(async () => (await get('/posts')).json).toEqual([{ id: 9 }]);
  await expect.poll(output).toContain("reseeded state['/posts']");
  expect((await get('/profile')).json.age).toBe(1);
});
