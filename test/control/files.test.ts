import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../support/project';
import { serve } from '../support/serve';

const API = '/__mihawk/api';
const isPosix = process.platform !== 'win32';

async function editing(files, options = {}) {
  const server = await serve(files, options);
  const open = async (source) => (await server.get(`${API}/files?${new URLSearchParams({ source })}`)).json;
  const put = (...edits) => server.send('PUT', `${API}/files`, { files: edits });
  const save = async (file, text) => {
    const { version = null } = (await open(file)).files?.find((each) => each.file === file) ?? {};
    return put({ file, text, version });
  };
  const lastId = async () => (await server.mock.requests()).at(-1).id;
  return { ...server, open, put, save, lastId };
}

test('a variant lists its own files, those that it inherits, and a meta that it could have', async () => {
  const { open } = await editing({
    'data/GET/a.json': '1.50\r\n',
    'data/GET/a.meta.json': { status: 201 },
    'data/GET/a.js': 'module.exports = (data) => data',
    'data/GET/a@two.json': '2',
  });
  expect(await open('data/GET/a@two.json')).toMatchObject({
    route: 'GET /a',
    variant: '@two',
    files: [
      { role: 'data', file: 'data/GET/a@two.json', text: '2' },
      { role: 'meta', file: 'data/GET/a@two.meta.json', text: '', version: null },
      { role: 'meta', file: 'data/GET/a.meta.json', inherited: true },
      { role: 'code', text: 'module.exports = (data) => data', inherited: true, locked: expect.stringMatching(/code/) },
    ],
  });
  expect((await open('data/GET/a.json')).files[0].text).toBe('1.50\r\n');
});

test.each([false, true])('a save answers the next request, with watch %s', async (watch) => {
  const { get, post, save } = await editing(
    { 'data/GET/a.json': 1, 'hosts/api.test/GET/r.csv': 'a', 'graphql/Me.json': { data: { me: 1 } } },
    { watch },
  );
  const ask = async () => [
    (await get('/a')).status,
    (await get('/a')).text,
    (await get('/r.csv', { host: 'api.test' })).text,
    (await post('/graphql', { query: 'query Me { me }' })).json.data,
  ];
  expect(await ask()).toEqual([200, '1', 'a', { me: 1 }]);
  await save('data/GET/a.json', '// Big.\n[12345678901234567891]');
  await save('data/GET/a.meta.json', '{status: 202}');
  await save('hosts/api.test/GET/r.csv', 'b,{');
  await save('graphql/Me.json', '{"data": {"me": 2}}');
  expect(await ask()).toEqual([202, '[12345678901234567891]', 'b,{', { me: 2 }]);
});

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le')],
])('a file in %s stays in it', async (_name, encode) => {
  const { open, save, folder } = await editing({ 'data/GET/a.json': encode('"é"\r\n') });
  expect((await open('data/GET/a.json')).files[0].text).toBe('"é"\r\n');
  await save('data/GET/a.json', '"😀"\r\n');
  expect(readFileSync(folder.path('data/GET/a.json'))).toEqual(encode('"😀"\r\n'));
});

test('one conflict or mistake keeps every file as it is', async () => {
  const { open, put, folder } = await editing({ 'data/GET/a.json': 1 });
  const [{ file, version }] = (await open('data/GET/a.json')).files;
  const meta = { file: 'data/GET/a.meta.json', text: '{}', version: null };
  const refusal = async (...edits) => {
    const { status, json } = await put(...edits);
    return `${status} ${json.error}`;
  };
  expect(await refusal(meta, { file, version, text: '[\n1 2]' })).toMatch(/^400 data\/GET\/a.json:2: not valid JSON/);
  expect(await refusal({ file, version, text: '3' }, { ...meta, text: '{status: 7}' })).toMatch(/^400 .*status.*200/);
  expect(await refusal(meta, meta)).toMatch(/^400 .*twice/);
  expect(await refusal({ file, version: null, text: '3' })).toMatch(/^409 .*exists already/);
  expect(folder.read(file)).toBe('1');
  folder.write(file, '2');
  expect(await refusal(meta, { file, version, text: '3' })).toMatch(/^409 .*has changed/);
  expect([folder.files(), folder.read(file)]).toEqual([[file], '2']);
});

test.runIf(isPosix)('a write that fails undoes those before it', async () => {
  const { open, put, folder, get } = await editing({ 'data/GET/a.json': 1, 'data/GET/b.json': 1 });
  const [{ file, version }] = (await open('data/GET/a.json')).files;
  // The first of these makes a file where the second needs a folder.
  symlinkSync('../../m.meta.json', folder.path('data/GET/a.meta.json'));
  symlinkSync('../../m.meta.json/b.meta.json', folder.path('data/GET/b.meta.json'));
  const metas = ['a', 'b'].map((name) => ({ file: `data/GET/${name}.meta.json`, text: '{}', version: null }));
  expect((await put({ file, version, text: '2' }, ...metas)).json.error).toMatch(/^Cannot write/);
  expect([folder.files(), (await get('/a')).text]).toEqual([[file, 'data/GET/b.json'], '1']);
});

test('only the data and meta files of routes are written', async () => {
  const files = {
    'data/GET/a.json': 1,
    'data/GET/a@x.json': 1,
    'data/GET/b.js': 'module.exports = () => 1',
    'data/GET/app%2Ejs': 'alert(1)',
    'data/GET/install': '#!/bin/sh',
    'data/GET/package.json': {},
    'rules/r.json': [{ when: { path: '/r' }, reply: {} }],
    'graphql/schema.graphql': 'type Query { a: Int }',
    'template/json.tpl': '{}',
    'routes.json': {},
  };
  const { save, folder, open } = await editing(files);
  const others = ['data/GET/a.ts', 'data/GET/a@X.json', 'data/GET/a.json5', 'data/GET/a@y', 'data/GET/new.json'];
  const escapes = [
    `data/GET/a@${'x'.repeat(300)}.json`,
    '../a.json',
    'data/GET/../../a.json',
    'data\\GET\\a@z.json',
    'data/GET/a@../b.json',
    '.mihawk/a.json',
  ];
  for (const file of [...Object.keys(files).slice(2), ...others, ...escapes])
    expect([403, 404, 409], file).toContain((await save(file, '{"x": 1}')).status);
  expect(folder.files().map((file) => [file, folder.read(file).includes('"x"')])).toEqual(
    Object.keys(files)
      .sort()
      .map((file) => [file, false]),
  );
  expect((await open('rule:rules/r.json#1')).files).toMatchObject([{ file: 'rules/r.json', role: 'rules' }]);
  expect((await open('../a.json')).error).toMatch(/has no file/);
});

test.runIf(isPosix)('links are resolved, and a file keeps its mode', async () => {
  const outside = project({ 'secret.json': '"secret"', 'more/b.json': '"secret"' });
  const { open, save, folder, get } = await editing({
    'data/GET/fixed.json': 1,
    'shared/user.json': 1,
    '_code.js': 'module.exports = 1',
    'rules/r.json': [],
    '.hidden.json': '"secret"',
  });
  const links = {
    'out.json': outside.path('secret.json'),
    more: outside.path('more'),
    'hidden.json': '../../.hidden.json',
    'code.json': '../../_code.js',
    'rules.json': '../../rules/r.json',
    'user.json': '../../shared/user.json',
    'user.meta.json': outside.path('new.meta.json'),
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, folder.path(`data/GET/${name}`));
  chmodSync(folder.path('shared/user.json'), 0o600);
  chmodSync(folder.path('data/GET/fixed.json'), 0o444);
  for (const name of ['out', 'more/b', 'more/b.meta', 'hidden', 'code', 'rules', 'fixed', 'user.meta']) {
    expect(JSON.stringify(await open(`data/GET/${name}.json`))).not.toContain('secret');
    expect((await save(`data/GET/${name}.json`, '{}')).status, name).toBe(403);
  }
  expect(outside.files()).toEqual(['more/b.json', 'secret.json']);
  expect((await get('/user')).text).toBe('1');
  await save('data/GET/user.json', '2');
  expect([(await get('/user')).text, lstatSync(folder.path('data/GET/user.json')).isSymbolicLink()]).toEqual([
    '2',
    true,
  ]);
  expect(statSync(folder.path('shared/user.json')).mode & 0o777).toBe(0o600);
});

test('binary, large and undecodable data is described, and not offered', async () => {
  const { open, save } = await editing({
    'data/GET/a.png': Buffer.from([137, 80, 78, 71]),
    'data/GET/blob': Buffer.from([1, 2, 0, 0]),
    'data/GET/big.json': `"${'x'.repeat(2 ** 21)}"`,
    'data/GET/old.csv': Buffer.from('caf\xe9', 'latin1'),
  });
  for (const [name, reason] of Object.entries({
    'a.png': /binary/,
    blob: /binary/,
    'big.json': /2 MB/,
    'old.csv': /UTF-8/,
  })) {
    const [{ text, locked }] = (await open(`data/GET/${name}`)).files;
    expect([text, locked]).toEqual([undefined, expect.stringMatching(reason)]);
    expect((await save(`data/GET/${name}`, '1')).status).toBe(403);
  }
});

test('saving a resource’s seed starts its list again, and reformatting it does not', async () => {
  const { get, post, save, open } = await editing({
    'data/GET/u.json': [],
    'data/GET/u.meta.json': { resource: true },
  });
  await post('/u', { id: 1 });
  expect((await open('data/GET/u.json')).resource).toBe(true);
  await save('data/GET/u.json', '[ ]');
  expect((await get('/u')).json).toEqual([{ id: 1 }]);
  await save('data/GET/u.json', '[{"id": 2}]');
  expect((await get('/u')).json).toEqual([{ id: 2 }]);
});

test('another site’s page can neither read nor write', async () => {
  const { get, send, folder } = await editing({ 'data/GET/a.json': 1 });
  const files = [{ file: 'data/GET/a@x.json', text: '2', version: null }];
  for (const headers of [
    { origin: 'https://other.example' },
    { host: 'other.example' },
    { 'sec-fetch-site': 'cross-site' },
  ]) {
    expect((await get(`${API}/files?source=data/GET/a.json`, headers)).status).toBe(403);
    expect((await get(`${API}/draft?request=1`, headers)).status).toBe(403);
    expect((await send('PUT', `${API}/files`, { files }, headers)).status).toBe(403);
  }
  expect(folder.files()).toEqual(['data/GET/a.json']);
});

test('a miss becomes a mock with params, starting from the nearest file', async () => {
  const { get, post, lastId } = await editing({ 'data/GET/user/[id].json': '{"n": 1.50}' });
  await get('/users/7');
  const request = await lastId();
  expect((await get(`${API}/draft?request=${request}&path=/users/[id]`)).json).toMatchObject({
    file: 'data/GET/users/[id].json',
    segments: ['users', '7'],
    starts: [{ source: 'data/GET/user/[id].json', text: '{"n": 1.50}' }, { source: 'template' }],
  });
  const create = (path, text = '[1]') => post(`${API}/mocks`, { request, path, text });
  for (const path of ['/users/..', '/other/[id]', '/[id]/[id]', '/users'])
    expect((await create(path)).status).toBe(400);
  expect((await create('/users/[id]', '{')).status).toBe(400);
  expect((await create('/users/[id]')).json.source).toBe('data/GET/users/[id].json');
  expect([(await get('/users/8')).json, (await create('/users/[id]')).status]).toEqual([[1], 409]);
});

test('a new mock starts from the spec, whether that answered or came close', async () => {
  const responses = { 200: { description: '', content: { 'application/json': { example: { name: 'Rex' } } } } };
  const spec = { openapi: '3.0.0', info: { title: '', version: '1' }, paths: { '/pets/{id}': { get: { responses } } } };
  const { get, lastId } = await editing({}, { openapi: project({ 'spec.json': spec }).path('spec.json') });
  for (const path of ['/pets/7', '/pet/{id}']) {
    await get(path);
    const [start] = (await get(`${API}/draft?request=${await lastId()}`)).json.starts;
    expect(start).toEqual({ source: 'openapi:GET /pets/{id}', text: '{\n  "name": "Rex"\n}\n' });
  }
});
