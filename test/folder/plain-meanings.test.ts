import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect, validateRule } from '../../dist/index.js';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const SCHEMA = 'node_modules/mihawk/assets/schema/root-config.json';

test("in a sub-package, it says where the repository's config is, and leaves no folder", async () => {
  const folder = project({ '.mihawkrc.json': {}, [SCHEMA]: {}, 'packages/web/package.json': {} });
  const server = await startCli(folder.path('packages/web'));
  expect([(await server.get('/a')).status, existsSync(folder.path('packages/web/mocks'))]).toEqual([404, false]);
  await expect.poll(server.output).toContain('--config ../../.mihawkrc.json');
  await runCli(folder.path('packages/web'), ['init', '--yes']);
  expect(folder.json('packages/web/.mihawkrc.json').$schema).toBe(`../../${SCHEMA}`);
});

test.each(['document.title = 1', 'window.app = {}', 'console.assert(true)'])(
  'the script %s says how to serve it',
  async (code) => {
    const { get } = await serve({ 'data/GET/assets/app.js': code, 'data/GET/assets/right%2Ejs': code });
    expect((await get('/assets/app.js')).json.error).toContain('name it app%2Ejs');
    expect((await get('/assets/right.js')).text).toBe(code);
  },
);

test('a quoted number is a number wherever only a number can stand', async () => {
  const { get, post, mock } = await serve(
    {
      'data/GET/meta.meta.json': { status: '201', delay: ['1', '2'], headers: { 'x-id': '007' } },
      'data/GET/logic.js': 'module.exports = (data, req, { reply }) => reply({ status: "202", json: { status: "7" } })',
      'rules/r.json': [{ when: { path: '/rule' }, times: '1', reply: [{ status: '203' }] }],
    },
    { fallback: { status: '418' } },
  );
  await post('/__mihawk/api/rules', { when: { path: '/sent' }, reply: { status: '206' } });
  const replies = [];
  for (const path of ['/meta', '/logic', '/rule', '/rule', '/sent']) replies.push(await get(path));
  expect(replies).toMatchObject([
    { status: 201, headers: { 'x-id': '007' } },
    { status: 202, json: { status: '7' } },
    { status: 203 },
    { status: 418 },
    { status: 206 },
  ]);
  await expect(mock.get('/a', { status: '20' })).rejects.toThrow('200 to 999');
});

test.each([
  [{ method: 'GET.' }, 'Did you mean "GET"?'],
  [{ method: ['GET', 'PSOT'] }, 'Did you mean "POST"?'],
  [{ method: 'GET|POST' }, 'as a list'],
  [{ host: 'https://api.test' }, 'no scheme'],
  [{ headers: { 'Accept:': 'a' } }, 'no header name'],
])('%j, which could never match, is named', (when, reason) => {
  expect(validateRule({ when, reply: {} })).toEqual([expect.stringContaining(reason)]);
});

test.each([
  ['({ a: [{ b: new Map([[1, 2]]) }] })', 'the Map at "a[0].b"'],
  ['reply({ json: [new Set([1])] })', 'the Set at "[0]"'],
  ['({ user: Promise.resolve(1) })', 'Is an await missing?'],
  ['({ error: new Error("x") })', 'the Error at "error"'],
])('%s, which JSON would empty, is named', async (value, reason) => {
  const { get } = await serve({ 'data/GET/a.js': `module.exports = (data, req, { reply }) => ${value}` });
  expect(await get('/a')).toMatchObject({
    status: 500,
    json: { error: expect.stringContaining(reason), file: expect.stringContaining('a.js') },
  });
});

test.each([false, true])(
  'reset(path) removes those rules alone, and clearRequests the journal alone; over HTTP: %s',
  async (isRemote) => {
    const { mock: local, get, post } = await serve();
    const mock = isRemote ? await connect(local.url) : local;
    for (const path of ['/put', '/two/:id', '/kept']) await mock.get(path, {});
    await get('/kept');
    await mock.reset('/put', 'GET /two/:id', '/never-added');
    await expect(mock.reset('put')).rejects.toThrow('takes paths');
    expect((await post('/__mihawk/api/reset', { path: '/put' })).status).toBe(400);
    expect([(await mock.rules()).map(({ when }) => when.path), (await mock.requests()).length]).toEqual([['/kept'], 1]);
    await mock.clearRequests();
    expect([(await mock.rules()).length, await mock.requests()]).toEqual([1, []]);
  },
);

test('a package with top-level await loads through import(), and says so where it is imported at the top', async () => {
  const { root } = project({
    'node_modules/slow/package.json': { type: 'module', exports: './index.js' },
    'node_modules/slow/index.js': 'export const n = await Promise.resolve(7); export default "d";',
    'mocks/data/GET/a.ts':
      'export default async () => { const slow = await import("slow"); return [slow.n, slow.default]; }',
    'mocks/data/GET/b.ts': 'import { n } from "slow"; export default () => n',
  });
  const { get } = await startCli(root);
  expect((await get('/b')).json.error).toContain("await import('slow')");
  expect([(await get('/a')).json, (await get('/a')).json]).toEqual([
    [7, 'd'],
    [7, 'd'],
  ]);
});

test('valid YAML is read: many merge keys, deep nesting, and the standard tags', async () => {
  const fields = Array.from({ length: 20 }, (_, index) => `k${index}: 1`).join(', ');
  const folder = project({
    'db.yaml': `base: &base {${fields}}\nrows:\n${'  - {<<: *base}\n'.repeat(900)}deep: ${'['.repeat(150)}${']'.repeat(150)}
odd: {bytes: !!binary aGk=, day: !!timestamp 2020-01-02, set: !!set {a}}`,
    'a.har.yaml':
      'log: {entries: [{request: {method: GET, url: "http://a.test/b"}, response: {status: 200, content: {mimeType: image/png, text: !!binary /wE=}}}]}',
  });
  await runCli(folder.root, ['import', 'db.yaml']);
  const { get } = await startCli(folder.root, ['--har', 'a.har.yaml']);
  expect([(await get('/rows')).json.length, (await get('/odd')).json]).toEqual([
    900,
    { bytes: 'aGk=', day: '2020-01-02', set: { a: null } },
  ]);
  expect([...(await get('/b')).bytes]).toEqual([255, 1]);
});

test('a YAML HAR keeps a long integer, and a recorded upload replays', async () => {
  const backend = await upstream(({ body }) => [String(body).length]);
  const har = project().path('a.har.yaml');
  const upload = '--b\r\nContent-Disposition: form-data; name="f"; filename="a.txt"\r\n\r\nhello\r\n--b--\r\n';
  const ask = async ({ post }, id) => [
    (await post('/a', `{"id":${id},"text":"1234567890123456789"}`, { 'content-type': 'application/json' })).status,
    (await post('/up', upload, { 'content-type': 'multipart/form-data; boundary=b' })).status,
  ];
  await ask(await serve({}, { proxy: backend.url, proxyMode: 'record', record: { har } }), '1234567890123456789');
  const replay = await serve({}, { har });
  expect([await ask(replay, '1234567890123456789'), await ask(replay, '1234567890123456788')]).toEqual([
    [200, 200],
    [404, 200],
  ]);
});
