import { describe, expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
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

test.each(['<%= nope %>', '{'])('the broken template %s gives a warning, and the default', async (template) => {
  const { get, output } = await startCli(project({ 'mocks/template/json.tpl': template }).root);
  expect(await get('/a')).toMatchObject({ status: 200, json: { data: 'Empty data!' } });
  await expect.poll(output).toMatch(/warning mocks\/template\/json\.tpl:1: .*\s+The default template is used/);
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
  expect((await get('/a', { origin: 'https://other.example' })).status).toBe(404);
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

describe.each([false, true])('with created logic %s, a placeholder', (withLogic) => {
  test.each([
    ['/a', { 'a.json5': '[1]' }, '[1]'],
    ['/a', { 'a.sse': 'data: 1' }, 'data: 1\n\n'],
    ['/a', { 'a.sse': 'data: 1', 'a.meta.json': { interval: 1 } }, 'data: 1\n\n'],
    ['/a', { 'a.csv': 'x,y', 'a.csv.meta.json': {} }, 'x,y'],
    ['/a', { 'a.js': 'module.exports = () => [2]' }, '[2]'],
    ['/a', { 'a/index.json': [3] }, '[3]'],
    ['/a/', { 'a/index.html': '<p>' }, '<p>'],
    ['/a.png', { 'a.png': 'png' }, 'png'],
  ])('for %s loses to %j', async (path, files, text) => {
    const { get, folder } = await creating({}, { autoCreateMockLogicFile: withLogic, cache: false });
    expect((await get(path)).json.data).toBe('Empty data!');
    for (const [name, content] of Object.entries(files)) folder.write(`data/GET/${name}`, content);
    expect((await get(path)).text).toBe(text);
  });
});

test('a placeholder that is edited is a mock like any other', async () => {
  const { get, folder } = await creating({}, { cache: false });
  await get('/a');
  folder.write('data/GET/a.json5', '[5]');
  expect((await get('/a')).json).toEqual([5]);
  folder.write('data/GET/a.json', '["edited"]');
  expect((await get('/a')).json).toEqual(['edited']);
});

test.each(['json', 'json5'])('an import replaces a %s placeholder', async (type) => {
  const folder = project({ 'db.json': { a: [{ id: 1 }] } });
  const { get } = await startCli(folder.root, ['--mock-data-file-type', type, '--no-cache']);
  await get('/a');
  await runCli(folder.root, ['import', 'db.json']);
  expect(folder.files()).toEqual(['db.json', 'mocks/data/GET/a.json', 'mocks/data/GET/a.meta.json']);
  expect((await get('/a/1')).json).toEqual({ id: 1 });
});

test('an import completes one that was killed between two files, and keeps what was edited', async () => {
  const folder = project({ 'db.json': { a: [{ id: 1 }], b: [{ id: 2 }] } });
  await runCli(folder.root, ['import', 'db.json']);
  for (const name of ['a', 'b']) folder.remove(`mocks/data/GET/${name}.meta.json`);
  folder.write('mocks/data/GET/b.json', ['mine']);
  expect((await runCli(folder.root, ['import', 'db.json'])).stdout).toContain('Wrote 1 file, and skipped 1');
  expect([folder.json('mocks/data/GET/a.meta.json'), folder.json('mocks/data/GET/b.json')]).toEqual([
    { resource: true },
    ['mine'],
  ]);
});

test.each([
  ['data/GET/a.json', 'data/GET/a.json', '/a'],
  ['data/GET/u/[id]/posts.ts', 'data/GET/u', '/u/7/posts'],
  ['data/ANY/a.png', 'data', '/a.png'],
])('%s is not made up for when %s vanishes before its first request', async (file, gone, path) => {
  const { get, folder } = await creating({ [file]: '[]' }, { watch: true });
  folder.remove(gone);
  await expect.poll(async () => (await get(path)).json.notCreated).toContain(`${file} earlier in this run`);
  expect(folder.files()).toEqual([]);
  expect((await get('/new')).status).toBe(200);
});

test('autoCreateMockLogicFile gives logic to a JSON file that has none, once', async () => {
  const { get, folder } = await creating({ 'data/GET/a.json': [1] }, { autoCreateMockLogicFile: true, cache: false });
  await get('/a', { origin: 'https://other.example' });
  expect(folder.files()).toEqual(['data/GET/a.json']);
  expect([(await get('/a')).json, (await get('/a')).json]).toEqual([[1], [1]]);
  expect(folder.files()).toEqual(['data/GET/a.json', 'data/GET/a.ts']);
  folder.remove('data/GET/a.ts');
  await get('/a');
  expect(folder.files()).toEqual(['data/GET/a.json']);
});

test('nor is a resource, a rule or an alias that has gone', async () => {
  const files = {
    'data/GET/users.json': [],
    'data/GET/users.meta.json': { resource: true },
    'rules/r.json': { when: { path: '/ruled' }, reply: {} },
    'routes.json': { '/aliased': 'GET/users' },
  };
  const { get, post, folder } = await creating(files, { cache: false });
  await get('/users');
  for (const file of Object.keys(files)) folder.remove(file);
  for (const reply of [await get('/users/1'), await post('/users'), await get('/ruled'), await get('/aliased')])
    expect(reply.json.notCreated).toContain('earlier in this run');
});
