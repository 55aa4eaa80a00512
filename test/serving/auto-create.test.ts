import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const creating = (files = {}, options = {}) => serve(files, { autoCreate: true, ...options });

test('a miss writes its file and answers from it', async () => {
  const { get, folder } = await creating();
  const reply = await get('/a/b?x=1');
  expect(reply).toMatchObject({ status: 200, headers: { 'x-mihawk-created': 'data/GET/a/b.json' } });
  expect(reply.json).toEqual({
    code: 200,
    data: 'Empty data!',
    msg: expect.stringMatching(/^Auto init file: .*data\/GET\/a\/b\.json$/),
  });
  expect(folder.read('data/GET/a/b.json').trim()).toBe(JSON.stringify(reply.json, null, 2));
});

test.each(['ts', 'js', 'cjs', 'mjs'])('created %s logic runs', async (type) => {
  const { get, folder } = await creating(
    {},
    { autoCreateMockLogicFile: true, mockLogicFileType: type, mockDataFileType: 'json5' },
  );
  expect((await get('/a')).json.code).toBe(200);
  expect(folder.files()).toEqual([`data/GET/a.${type}`, 'data/GET/a.json5'].sort());
});

test('a template gets its variables as text', async () => {
  const { get } = await creating({
    'template/json.tpl': '["<%= jsonPath %>", "<%= routePath %>", "<%= mockRelPath %>", "<%= url %>"]',
  });
  expect((await get('/x/y?a="&b')).json).toEqual(['GET/x/y.json', 'GET /x/y', 'GET/x/y', '/x/y?a="&b']);
});

test.each(['<%= nope %>', '{'])('the template %s is a 500 and writes nothing', async (template) => {
  const { get, folder } = await creating({ 'template/json.tpl': template });
  expect(await get('/a')).toMatchObject({ status: 500, text: expect.stringContaining('json.tpl') });
  expect(folder.files()).toEqual(['template/json.tpl']);
});

test.each([
  '/',
  '/d/',
  '/wiki/Talk:Main',
  '/con',
  '/a.',
  '/a*b',
  `/${'x'.repeat(300)}`,
  '/a/b.json/c',
  '/[id]',
  '/x/.well-known',
  '/a.meta',
])('%s gets a portable file that answers next time', async (path) => {
  const { get, folder } = await creating({ 'data/GET/a/b.json': [] });
  const { headers, status } = await get(path);
  expect(status).toBe(200);
  expect((await get(path)).source).toBe(headers['x-mihawk-created']);
  expect(folder.files()).toHaveLength(2);
  expect(headers['x-mihawk-created']).not.toMatch(/[:*[]|\/con\.|[^/]{200}/);
});

test('browser noise, foreign pages and case twins create nothing', async () => {
  const { get, send, folder } = await creating({ 'data/GET/MyOrders.json': [] });
  for (const path of ['/favicon.ico', '/.well-known/x', '/app.js.map']) expect((await get(path)).status).toBe(404);
  for (const method of ['HEAD', 'OPTIONS']) await send(method, '/a');
  expect((await get('/a', { origin: 'https://example.test' })).status).toBe(404);
  expect(await get('/myorders')).toMatchObject({ status: 404, text: expect.stringContaining('MyOrders.json') });
  expect(folder.files()).toEqual(['data/GET/MyOrders.json']);
});

test('the cap holds for requests that come together', async () => {
  const { get, folder } = await creating({}, { limits: { autoCreatedFiles: 2 } });
  await Promise.all(['/a', '/a', '/b', '/c', '/d'].map((path) => get(path)));
  expect(folder.files()).toHaveLength(2);
  expect((await get('/e')).json.notCreated).toContain('limits.autoCreatedFiles');
});

test('an unedited placeholder loses to a param file', async () => {
  const first = await creating();
  const { get } = await serve({ 'data/GET/u/7.json': (await first.get('/u/7')).text, 'data/GET/u/[id].json': [1] });
  expect((await get('/u/7')).json).toEqual([1]);
});
