import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

const inScenario = (name) => ({ 'x-mihawk-scenario': name });

test('the scenario wins, then most conditions, then the name', async () => {
  const { get } = await serve({
    'data/GET/users.json': ['plain'],
    'data/GET/users@empty.json': [],
    'data/GET/users~a.json': ['a'],
    'data/GET/users~a.meta.json': { when: { query: { role: 'admin' } } },
    'data/GET/users~b.json': ['b'],
    'data/GET/users~b.meta.json': { when: { query: { role: 'admin' }, cookies: { beta: '1' } } },
    'data/GET/users~c.json': ['c'],
    'data/GET/users~c.meta.json': { when: { query: { role: { $regex: '^adm' } } } },
    'data/GET/users~unconditional.json': ['never'],
  });
  expect((await get('/users')).json).toEqual(['plain']);
  expect(await get('/users?role=admin')).toMatchObject({ json: ['a'], source: 'data/GET/users~a.json' });
  expect((await get('/users?role=admin', { cookie: 'beta=1' })).json).toEqual(['b']);
  expect((await get('/users?role=admin', inScenario('empty'))).json).toEqual([]);
  expect((await get('/users@empty')).json).toEqual([]);
});

test('a case is chosen by header or body, and a file whose when fails gives way', async () => {
  const { post } = await serve({
    'data/POST/[any].json': '"param"',
    'data/POST/login.json': '"in"',
    'data/POST/login.meta.json': { when: { body: { user: { name: 'ada' } } } },
    'data/POST/login~key.meta.json': { status: 202, when: { headers: { 'X-Key': { $exists: true } } } },
  });
  expect((await post('/login', { user: { name: 'ada', extra: 1 } })).json).toBe('in');
  expect((await post('/login', { user: { name: 'bob' } })).json).toBe('param');
  expect(await post('/login', {}, { 'x-key': '1' })).toMatchObject({ status: 202, json: 'in' });
});

test('Accept chooses between types, and */* gets the plain file', async () => {
  const { get } = await serve({
    'data/GET/report.json': { a: 1 },
    'data/GET/report~csv.csv': 'a\n1',
    'data/GET/report~csv.csv.meta.json': { when: { accepts: 'csv' } },
  });
  expect((await get('/report', { accept: '*/*' })).json).toEqual({ a: 1 });
  expect((await get('/report', { accept: 'text/csv;q=0.1, application/json' })).json).toEqual({ a: 1 });
  expect(await get('/report', { accept: 'text/csv' })).toMatchObject({
    text: 'a\n1',
    headers: { 'content-type': 'text/csv; charset=utf-8' },
  });
});

test('a variant takes what it lacks, but a failing one runs no inherited logic', async () => {
  const { get } = await serve({
    'data/GET/users.json': [1, 2],
    'data/GET/users.ts': 'export default (data) => ({ count: data.length })',
    'data/GET/users.meta.json': { headers: { 'x-a': '1' } },
    'data/GET/users@empty.json': [],
    'data/GET/users@down.meta.json': { status: 503 },
  });
  expect(await get('/users', inScenario('empty'))).toMatchObject({ json: { count: 0 }, headers: { 'x-a': '1' } });
  expect(await get('/users', inScenario('down'))).toMatchObject({ status: 503, json: [1, 2], headers: { 'x-a': '1' } });
});

test('logo@2x.png is just an image, and no scenario', async () => {
  const { get } = await serve({
    'data/GET/logo@2x.png': 'big',
    'data/GET/logo.png': 'small',
    'data/GET/a@empty.json': [],
  });
  expect((await get('/logo@2x.png')).text).toBe('big');
  const refused = await get('/logo.png', inScenario('2x'));
  expect(refused.status).toBe(400);
  expect(refused.json.error).toMatch(/Unknown scenario "2x".* Known scenarios: empty\./);
});

test('--scenario starts in one, creates no files, and refuses an unknown name', async () => {
  const folder = project({ 'mocks/data/GET/a.json': 1, 'mocks/data/GET/a@empty.json': 0 });
  const { get } = await startCli(folder.root, ['--scenario', 'empty']);
  expect((await get('/a')).json).toBe(0);
  expect((await get('/a', inScenario(''))).json).toBe(1);
  expect((await get('/b')).status).toBe(404);
  expect(await runCli(folder.root, ['--scenario', 'emty', '--port', '0', '--host', '127.0.0.1'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Did you mean "empty"?'),
  });
});

test('new --variant copies the plain file, and gives a case its when', async () => {
  const folder = project({ 'mocks/data/GET/users.json': [1] });
  await runCli(folder.root, ['new', 'GET /users', '--variant', 'empty']);
  await runCli(folder.root, ['new', 'GET /users?role=admin', '--variant', '~admins']);
  expect(folder.json('mocks/data/GET/users@empty.json')).toEqual([1]);
  expect(folder.json('mocks/data/GET/users~admins.meta.json')).toEqual({ when: { query: { role: 'admin' } } });
  expect((await runCli(folder.root, ['routes'])).stdout).toMatch(/users\.json +@empty ~admins\n\nScenarios: empty/);
  expect((await runCli(folder.root, ['new', 'GET /users', '--variant', '../x'])).code).toBe(1);
});

test('routes whose names differ only after a dot count their turns apart', async () => {
  const steps = (name) => ({
    [`data/GET/${name}.json`]: ['first'],
    [`data/GET/${name}~2.json`]: ['second'],
    [`data/GET/${name}~2.meta.json`]: { when: { turn: 2 } },
  });
  const { get } = await serve({ ...steps('v1.2'), ...steps('v1.3') });
  const replies = [];
  for (const path of ['/v1.2', '/v1.3', '/v1.2']) replies.push(...(await get(path)).json);
  expect(replies).toEqual(['first', 'first', 'second']);
});
