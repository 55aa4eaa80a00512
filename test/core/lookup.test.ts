import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const empty = (...names) => Object.fromEntries(names.map((name) => [`data/${name}`, {}]));

test.each([
  ['GET /', 'GET/index.json'],
  ['GET /a', 'GET/a.json'],
  ['GET /a/', 'GET/a/index.json'],
  ['GET /a.json', 'GET/a.json'],
  ['GET /a.ts?x=1', 'GET/a.json'],
  ['GET /only', 'GET/only/index.json'],
  ['GET /five/', 'GET/five.json5'],
  ['GET /page.html', 'GET/page.html.json'],
  ['GET /u/me', 'GET/u/me.json'],
  ['GET /u/7', 'GET/u/[id].json'],
  ['GET /u/me/posts', 'GET/u/[id]/posts.json'],
  ['GET /u/me/x/y', 'GET/u/[...rest].json'],
  ['GET /u/any', 'ANY/u/any.json'],
  ['PUT /a', 'ANY/a.json'],
  ['HEAD /a', 'GET/a.json'],
  ['POST /lower', 'post/lower.json'],
  ['GET /.well-known/x', 'GET/.well-known/x.json'],
])('%s is answered by %s', async (request, file) => {
  const { send } = await serve({
    ...empty(
      'GET/index.json',
      'GET/a.json',
      'GET/a.json5',
      'GET/a/index.json',
      'GET/only/index.json',
      'GET/five.json5',
    ),
    ...empty('GET/page.html.json', 'GET/u/me.json', 'GET/u/me/x.json', 'GET/u/[id].json', 'GET/u/[id]/posts.json'),
    ...empty('GET/u/[...rest].json', 'ANY/u/any.json', 'ANY/a.json', 'post/lower.json', 'GET/.well-known/x.json'),
  });
  expect(await send(...request.split(' '))).toMatchObject({ status: 200, source: `data/${file}` });
});

test.each([
  ['用户', '用户'],
  ['a b', 'a b'],
  ['a%20b', 'a b'],
  ['cafe\u0301', 'café'],
  ['café', 'cafe\u0301'],
  ['100%', '100%'],
])('%s.json is reached by its encoded URL', async (name, segment) => {
  const { get } = await serve({ [`data/GET/${name}.json`]: [1] });
  expect((await get(`/${encodeURIComponent(segment)}`)).json).toEqual([1]);
});

test('params are decoded once', async () => {
  const { get } = await serve({ 'data/GET/[a]/[...b].js': 'export default (_, req) => req.params' });
  expect((await get('/x%2Fy%2520/c/d%20e')).json).toEqual({ a: 'x/y%20', b: 'c/d e' });
});

test('code, meta, dot files and editor leftovers are never content', async () => {
  const names = ['.env', '.git/config', 'a.json~', 'a.json.swp', 'a.json.tmp', '_helper.ts', 't.d.ts', 'v.tsx'];
  const { get } = await serve({
    ...Object.fromEntries(names.map((name) => [`data/GET/${name}`, 'secret'])),
    'data/GET/b.meta.json': { title: 'secret' },
    'data/GET/b.ts': 'export default () => [1] // secret',
  });
  for (const name of [...names, '_helper', 'b.meta.json', 'b.meta'])
    expect((await get(`/${name}`)).status, name).toBe(404);
  expect((await get('/b.ts')).text).toBe('[1]');
});

test.each(['/../x', '/%2e%2e/x', '/..%5cx', '/..%2f..%2fx', '/%00', '/%zz'])('%s is refused', async (path) => {
  const { get, folder } = await serve({ 'x.json': [1], 'data/x.json': [1] }, { autoCreate: true });
  expect((await get(path)).status).toBe(400);
  expect(folder.files()).toEqual(['data/x.json', 'x.json']);
});

test('a miss names the file to create and the nearest', async () => {
  const { get } = await serve(empty('GET/users.json', 'POST/orders.json'));
  const { status, json } = await get('/usres');
  expect(status).toBe(404);
  expect(json.create).toMatch(/data\/GET\/usres\.json$/);
  expect(json.nearest[0]).toMatch(/data\/GET\/users\.json$/);
  expect((await get('/orders')).json.nearest[0]).toMatch(/POST\/orders\.json$/);
  expect((await get('/api/users')).json.nearest[0]).toMatch(/GET\/users\.json$/);
});
