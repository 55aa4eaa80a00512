import { existsSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, startCli } from '../support/cli';
import { project } from '../support/project';
import { watched } from '../support/reloading';
import { upstream } from '../support/upstream';

const COUNTER = {
  'mocks/state.json': { n: 0 },
  'mocks/data/GET/count.js': 'module.exports = (data, req, { state }) => [++state.n]',
};
const SAVED = 'mocks/.mihawk/state.json';
const preloading = (folder) => ({ env: { NODE_OPTIONS: `--require ${JSON.stringify(folder.path('preload.cjs'))}` } });

test('a folder that is deleted is not made anew, and the state outlives its absence', async () => {
  const folder = project(COUNTER);
  const { get, output } = await startCli(folder.root, ['--persist-state']);
  await get('/count');
  await expect.poll(() => existsSync(folder.path(SAVED))).toBe(true);
  folder.remove('mocks');
  await expect.poll(async () => (await get('/other')).text).toContain('the mocks folder is gone');
  await expect.poll(async () => (await get('/__mihawk/api/routes')).text).not.toContain('count');
  expect((await get('/__mihawk/api/state')).json).toEqual({ n: 1 });
  await expect.poll(output).toContain('The state is not being saved');
  expect(existsSync(folder.path('mocks'))).toBe(false);
  for (const [name, content] of Object.entries(COUNTER)) folder.write(name.replace('mocks', 'back'), content);
  renameSync(folder.path('back'), folder.path('mocks'));
  await expect.poll(() => folder.files()).toEqual(expect.arrayContaining([SAVED, 'mocks/.mihawk/.gitignore']));
  await expect.poll(async () => (await get('/count')).json).toEqual([2]);
});

test('a folder swapped by rename is served and watched', async () => {
  const app = await watched({ 'mocks/data/GET/a.json': [1], 'next/data/GET/a.json': [2] }, ['--persist-state']);
  await app.answers('/a', [1]);
  renameSync(app.path('mocks'), app.path('old'));
  renameSync(app.path('next'), app.path('mocks'));
  await app.answers('/a', [2]);
  app.write('mocks/data/GET/a.json', [3]);
  await app.answers('/a', [3]);
});

test('writes that fail are reported, cost no reply, and the state is saved once it can be', async () => {
  const backend = await upstream();
  const folder = project({ ...COUNTER, 'mocks/.mihawk': '', 'mocks/data/POST': '' });
  const creating = await startCli(folder.root, ['--persist-state']);
  expect(await creating.post('/new', {})).toMatchObject({ status: 404, text: expect.stringContaining('Cannot write') });
  expect((await creating.get('/count')).json).toEqual([1]);
  await expect.poll(creating.output).toContain('The state is not being saved');
  folder.remove('mocks/.mihawk');
  await expect.poll(() => folder.files()).toContain(SAVED);
  const recording = await startCli(folder.root, ['--proxy', backend.url, '--proxy-mode', 'record']);
  expect((await recording.post('/new', {})).json).toEqual({ url: '/new' });
  await expect.poll(recording.output).toContain('Not recorded: POST /new: Cannot write');
});

test.skipIf(process.platform === 'win32')('links that loop are skipped', async () => {
  const folder = project({ 'mocks/data/GET/a/x.json': [1], 'mocks/data/GET/b/x.json': [2] });
  const links = { 'a/up': '..', 'a/b': '../b', 'b/a': '../a', 'self.json': 'self.json', one: 'two', two: 'one' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, folder.path(`mocks/data/GET/${name}`));
  const { get } = await startCli(folder.root);
  expect((await get('/a/b/x')).json).toEqual([2]);
  for (const path of ['/self', '/one/x']) expect((await get(path)).status).toBe(404);
  expect((await get('/__mihawk/api/routes')).status).toBe(200);
});

test('with no file watches left it says so once, and still sees changes', async () => {
  const folder = project({
    'mocks/data/GET/a.json': [1],
    'preload.cjs': `require('node:fs').watch = () => { throw Object.assign(new Error('full'), { code: 'ENOSPC' }); };
      require('node:module').syncBuiltinESMExports();`,
  });
  const { get, output } = await startCli(folder.root, ['--no-auto-create'], preloading(folder));
  await get('/a');
  await expect.poll(output).toContain('no file watches left');
  folder.write('mocks/data/GET/a.json', [22]);
  folder.write('mocks/data/GET/new/b.json', [3]);
  expect([(await get('/a')).json, (await get('/new/b')).json]).toEqual([[22], [3]]);
  expect(output().match(/no file watches left/g).length).toBe(1);
});

test.each([1, 2])('a kill in write %d of a recording leaves nothing that lasts', async (fatal) => {
  const backend = await upstream();
  const folder = project({
    'mocks/data/GET/.mine.tmp': 'kept',
    'preload.cjs': `const fs = require('node:fs'), { linkSync } = fs; let count = 0;
      fs.linkSync = (...all) => (++count === ${fatal} ? process.kill(process.pid, 'SIGKILL') : linkSync(...all));`,
  });
  const args = ['--proxy', backend.url, '--proxy-mode', 'record'];
  const killed = await startCli(folder.root, args, preloading(folder));
  await killed.get('/deep/a').catch(() => {});
  await killed.ended;
  const temporaries = () => folder.files().filter((name) => name.endsWith('.tmp'));
  expect(temporaries()).toHaveLength(2);
  const { get } = await startCli(folder.root, args);
  await get('/elsewhere');
  await expect.poll(temporaries).toEqual(['mocks/data/GET/.mine.tmp']);
  expect(await get('/deep/a')).toMatchObject({ source: 'proxy', json: { url: '/deep/a' } });
  await expect.poll(() => folder.files()).toContain('mocks/data/GET/deep/a.json');
});

test('mihawk/register writes nothing, whatever a rule asks', async () => {
  const backend = await upstream();
  const folder = project({
    'mocks/rules/a.json': { reply: { proxy: { target: backend.url, mode: 'refresh' } } },
    'app.cjs': `require(${JSON.stringify(join(import.meta.dirname, '../../dist/hosts/register.js'))});
      fetch('${backend.url}/a').then((reply) => reply.text()).then(console.log);`,
  });
  expect((await launch(folder.root, [], { bin: 'app.cjs' }).ended).stdout).toContain('{"url":"/a"}');
  expect(folder.files()).toEqual(['app.cjs', 'mocks/rules/a.json']);
});
