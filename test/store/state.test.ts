import { expect, test } from 'vitest';
import { startCli } from '../support/cli';
import { project } from '../support/project';

const SAVED = 'mocks/.mihawk/state.json';
const counter = (more = {}) =>
  project({
    'mocks/state.json': '{"n": 0, "big": 9007199254740993}',
    'mocks/state@rich.json': { n: 100 },
    'mocks/data/POST/count.js': 'module.exports = (data, req, { state }) => ++state.n',
    'mocks/data/GET/state.js': 'module.exports = (data, req, { state }) => state',
    ...more,
  });

test('each scenario has its own state, which outlives an edit of logic and is reseeded by an edit of its file', async () => {
  const folder = counter();
  const { post, get, output } = await startCli(folder.root);
  const rich = { 'x-mihawk-scenario': 'rich' };
  expect([(await post('/count')).json, (await post('/count', '', rich)).json, (await post('/count')).json]).toEqual([
    1, 101, 2,
  ]);
  folder.write('mocks/data/GET/state.js', 'module.exports = (data, req, { state }) => ({ now: state.n })');
  await expect.poll(async () => (await get('/state')).json).toEqual({ now: 2 });
  folder.write('mocks/state.json', { n: 50 });
  await expect.poll(async () => (await get('/state')).json).toEqual({ now: 50 });
  expect((await get('/state', rich)).json).toEqual({ now: 101 });
  await expect.poll(output).toContain('reseeded the state from state.json');
  expect(folder.files()).not.toContain(SAVED);
});

test('a broken seed fails only what uses the state', async () => {
  const { get } = await startCli(
    counter({ 'mocks/state.json': '[1]', 'mocks/data/GET/free.js': 'module.exports = () => 1' }).root,
  );
  expect((await get('/state')).json.error).toMatch(/^mocks\/state.json:1: the starting state must be an object/);
  expect((await get('/free')).json).toBe(1);
});

test('persistState survives a restart, in a git-ignored file, with the committed files untouched', async () => {
  const folder = counter();
  const first = await startCli(folder.root, ['--persist-state']);
  await first.post('/count');
  await first.stop();
  expect(folder.json(SAVED).version).toBe(1);
  expect(folder.read('mocks/.mihawk/.gitignore')).toBe('*\n');
  expect(folder.json('mocks/state.json').n).toBe(0);
  expect((await (await startCli(folder.root, ['--persist-state'])).get('/state')).text).toBe(
    '{"n":1,"big":9007199254740993}',
  );
});

test('kill -9 amid writes leaves a whole, recent file', async () => {
  const folder = counter({ 'mocks/state.json': { n: 0, padding: 'x'.repeat(500_000) } });
  for (const goal of [20, 60, 100]) {
    const server = await startCli(folder.root, ['--persist-state']);
    const posting = (async () => {
      for (;;) await server.post('/count');
    })().catch(() => {});
    await expect.poll(() => folder.json(SAVED).states[''].value.n).toBeGreaterThan(goal);
    await server.stop('SIGKILL');
    await posting;
    expect(folder.json(SAVED).states[''].value.n).toBeGreaterThan(goal);
  }
});

test.each(['{"version": 1, "sta', '{"version": 99, "states": {}}'])('%s is set aside with a warning', async (text) => {
  const folder = counter({ [SAVED]: text });
  const { post, output } = await startCli(folder.root, ['--persist-state']);
  expect((await post('/count')).json).toBe(1);
  expect(output()).toMatch(/warning Cannot use mocks\/.mihawk\/state.json/);
  expect(folder.read(folder.files().find((name) => name.includes('damaged')))).toBe(text);
});

test('a file of format version 1 opens', async () => {
  const seed = '{"n":0}';
  const saved = {
    version: 1,
    scenario: 'rich',
    states: { rich: { stamps: { '': 'f3013f933b9fb80a' }, value: { n: 7 } } },
  };
  const folder = counter({ 'mocks/state@rich.json': seed, [SAVED]: saved });
  expect((await (await startCli(folder.root, ['--persist-state'])).post('/count')).json).toBe(8);
});
