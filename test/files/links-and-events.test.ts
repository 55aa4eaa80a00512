import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli';
import { project } from '../support/project';

const LOGIC = 'module.exports = (data) => [...data, require("../../lib/n.js")]';
const version = (name, n) => ({
  [`${name}/data/GET/a.json`]: [n],
  [`${name}/data/GET/a.js`]: LOGIC,
  [`${name}/lib/n.js`]: `module.exports = ${n}`,
});
const answers = (server, path, json) => expect.poll(async () => (await server.get(path)).json).toEqual(json);
const preloading = (folder) => ({ env: { NODE_OPTIONS: `--require ${JSON.stringify(folder.path('preload.cjs'))}` } });

function relink(folder, link, target) {
  symlinkSync(folder.path(target), folder.path('next'), 'junction');
  if (process.platform === 'win32') rmSync(folder.path(link), { force: true });
  renameSync(folder.path('next'), folder.path(link));
}

/** Until the log shows a save, the server is still comparing with the disk. */
async function untilWatching(server, folder, file) {
  const content = folder.read(file);
  const saveAndRead = () => {
    folder.write(file, content);
    return server.output();
  };
  await expect.poll(saveAndRead).toContain('changed ');
}

const MODES = [
  [[], {}],
  [['--no-cache'], {}],
  [[], { CHOKIDAR_USEPOLLING: 'true' }],
];

test.each(MODES)('with %j %j, links are followed as they are now', async (flags, env) => {
  const folder = project({ ...version('one', 1), ...version('two', 2), ...version('three', 3) });
  relink(folder, 'current', 'one');
  relink(folder, 'mocks', 'current');
  const server = await startCli(folder.root, ['--no-auto-create', ...flags], { env });
  await answers(server, '/a', [1, 1]);
  relink(folder, 'current', 'two');
  await answers(server, '/a', [2, 2]);
  relink(folder, 'mocks', 'three');
  await answers(server, '/a', [3, 3]);
  folder.write('three/data/GET/a.json', [4]);
  await answers(server, '/a', [4, 3]);
  folder.remove('three/lib');
  relink(folder, 'three/lib', 'one/lib');
  await answers(server, '/a', [4, 1]);
  relink(folder, 'three/lib', 'two/lib');
  await answers(server, '/a', [4, 2]);
});

test('a link that led nowhere, and a folder that becomes a link, are followed', async () => {
  const folder = project({ ...version('mocks', 1), ...version('other', 2) });
  relink(folder, 'mocks/data/GET/later', 'not-yet');
  const server = await startCli(folder.root, ['--no-auto-create']);
  expect((await server.get('/later/b')).status).toBe(404);
  folder.write('not-yet/b.json', ['here']);
  await answers(server, '/later/b', ['here']);
  folder.remove('mocks');
  relink(folder, 'mocks', 'other');
  await answers(server, '/a', [2, 2]);
  folder.write('other/data/GET/a.json', [3]);
  await answers(server, '/a', [3, 2]);
});

test.each(MODES.slice(1))(
  'with %j %j, a mount that sends no events reloads files and the config',
  async (flags, env) => {
    const folder = project({
      ...version('mocks', 1),
      '.mihawkrc.json': {},
      'preload.cjs': 'require("node:fs").watch = () => Object.assign(new (require("node:events"))(), { close() {} });',
    });
    const server = await startCli(folder.root, flags, { env: { ...env, ...preloading(folder).env } });
    if (flags.length === 0) await untilWatching(server, folder, 'mocks/data/GET/a.json');
    for (const n of [2, 3]) {
      folder.write('mocks/data/GET/a.json', [n]);
      folder.write('mocks/lib/n.js', `module.exports = ${n}`);
      expect((await server.get('/a')).json).toEqual([n, n]);
    }
    folder.write('.mihawkrc.json', { fallback: { json: 'new config' }, autoCreate: false });
    await expect.poll(server.output).toContain('applied the changed config');
  },
);

test('a watch that starts late, and events that are dropped when another opens, lose no save', async () => {
  const folder = project({
    ...version('mocks', 1),
    // As on macOS: deaf for a moment after any watch opens. Each opening is shown.
    'preload.cjs': `const fs = require('node:fs'), { watch } = fs; let deafUntil = 0;
      fs.watch = (path, listener) => {
        deafUntil = Date.now() + 1000;
        console.log('watching', path);
        return watch(path, (...event) => Date.now() > deafUntil && listener(...event));
      };`,
  });
  const server = await startCli(folder.root, ['--no-auto-create'], preloading(folder));
  await answers(server, '/a', [1, 1]);
  await expect.poll(server.output).toMatch(/watching .*lib/);
  folder.write('mocks/data/GET/a.json', [2]);
  await answers(server, '/a', [2, 1]);
  folder.write('mocks/data/GET/new/b.json', []);
  await expect.poll(server.output).toMatch(/watching .*new/);
  folder.write('mocks/lib/n.js', 'module.exports = 3');
  await answers(server, '/a', [2, 3]);
});
