import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { upstream } from '../support/upstream';
import { json, SHOP, spec } from './specs';

test('import writes a folder that serves like the spec and passes check', async () => {
  const folder = project({ 'api.json': SHOP });
  expect((await runCli(folder.root, ['import', 'api.json'])).output).not.toContain('warning');
  expect(folder.files()).toEqual(
    expect.arrayContaining(
      [
        'pets~none.json',
        'pets/[petId].json',
        'pets/[petId]~404.meta.json',
        'pets/[petId]/toys/index.json',
        'files/[id]%2Ejson.json',
      ].map((name) => `mocks/data/GET/v1/${name}`),
    ),
  );
  expect(await runCli(folder.root, ['check', '--openapi', 'api.json'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Coverage: 7 of 7 operations/),
  });
  const { get, post } = await startCli(folder.root, ['--no-auto-create']);
  expect([(await get('/v1/pets', { prefer: 'example=none' })).json, (await get('/v1/files/1.json')).json]).toEqual([
    [],
    'file',
  ]);
  expect([
    (await get('/v1/pets/1', { prefer: 'code=404' })).status,
    (await get('/v1/pets/1')).status,
    (await post('/v1/pets')).status,
  ]).toEqual([404, 200, 201]);
  expect((await runCli(folder.root, ['import', 'api.json'])).stdout).toContain('Wrote 0 files');
});

test('import says when the spec’s own example is invalid, and writes nothing outside the folder', async () => {
  const get = { responses: { 200: json({ type: 'integer' }, { example: 'seven' }) } };
  const folder = project({ 'api.json': spec({ '/a': { get }, '/../../x': { get } }) });
  const { stdout } = await runCli(folder.root, ['import', 'api.json']);
  expect(stdout).toContain(`data/GET/a.json: the spec's own example is invalid: expected integer, found "seven"`);
  expect(folder.files()).toEqual(['api.json', 'mocks/data/GET/a.json']);
});

test('check gives the file, pointer, expected and found, the unknown mocks and the coverage', async () => {
  const folder = project({
    'api.json': SHOP,
    'mocks/data/GET/v1/pets/[id].json': { id: 1, name: 'Rex', owner: null },
    'mocks/data/GET/v1/pets/[id]@bad.json': { id: '1' },
    'mocks/data/GET/v1/pets/[id]@down.meta.json': { status: 503 },
    'mocks/data/GET/v1/old.json': {},
    'mocks/rules/r.json': {
      when: { method: 'POST', path: '/v1/pets' },
      reply: { status: 201, json: { id: 1, name: 7 } },
    },
  });
  const { code, stdout } = await runCli(folder.root, ['check', '--openapi', 'api.json', '--json']);
  const { violations, unknown, coverage } = JSON.parse(stdout);
  expect([code, unknown, coverage.mocked, coverage.operations]).toEqual([
    1,
    [{ route: 'GET /v1/old', file: 'mocks/data/GET/v1/old.json' }],
    2,
    7,
  ]);
  expect(
    violations.map(({ file, pointer, expected, found }) => [file.split('/').at(-1), pointer, expected, found]).sort(),
  ).toEqual([
    ['[id]@bad.json', '/id', 'integer', '"1"'],
    ['[id]@bad.json', '/name', 'this required property', 'nothing'],
    ['[id]@down.meta.json', '', 'a status of 200, 404', '503'],
    ['r.json#1', '/name', 'string', '7'],
  ]);
  expect((await runCli(folder.root, ['check', '--openapi', 'api.json'])).stdout).toContain(
    '@bad.json: /id: expected integer, found "1" (GET /pets/{petId}, 200)',
  );
});

test('check --against reports changes of shape and status, with GET alone and bounded concurrency', async () => {
  let [open, mostOpen] = [0, 0];
  const live = {
    '/same': [
      { id: 9, note: null },
      { id: 8, tag: 'x' },
    ],
    '/grown': { a: 2, b: true },
    '/users/7': { id: '7' },
    '/page?n=2': [],
  };
  const backend = await upstream(async ({ url }, res) => {
    mostOpen = Math.max(mostOpen, ++open);
    await new Promise(setImmediate);
    open--;
    return live[url] ?? res.writeHead(404).end();
  });
  const fitting = {
    'mocks/data/GET/same.json': [{ id: 1, note: 'n', tag: 't' }],
    'mocks/data/GET/grown.json': { a: 1 },
    'mocks/data/GET/page~two.json': [{ a: 1 }],
    'mocks/data/GET/page~two.meta.json': { when: { query: { n: 2 } } },
    'mocks/data/GET/posts/[slug].json': {},
    'mocks/data/DELETE/same.json': {},
  };
  const check = (files, ...flags) =>
    runCli(project(files).root, [
      'check',
      '--against',
      backend.url,
      '-H',
      'Authorization: Bearer t',
      '--concurrency',
      '2',
      ...flags,
    ]);
  const passing = await check(fitting);
  expect(passing.code).toBe(0);
  expect(passing.stdout).toMatch(
    /grown.json: \/b was added[\s\S]*only GET requests are sent[\s\S]*no value for \[slug\][\s\S]*Tried 3 requests/,
  );
  const failing = await check(
    { 'mocks/data/GET/users/[id].json': { id: 7, name: 'a' }, 'mocks/data/GET/gone.json': {} },
    '--json',
  );
  expect([failing.code, JSON.parse(failing.stdout).drift.differences]).toMatchObject([
    1,
    [
      { kind: 'status', was: '200', now: '404' },
      { kind: 'type', pointer: '/id', was: 'number', now: 'string' },
      { kind: 'removed', pointer: '/name' },
    ],
  ]);
  expect([
    ...new Set(backend.seen.map(({ method, headers }) => `${method} ${headers.authorization}`)),
    mostOpen <= 2,
  ]).toEqual(['GET Bearer t', true]);
  await backend.stop();
  expect(await check(fitting)).toMatchObject({ code: 1, stdout: expect.stringContaining('no reply') });
});
