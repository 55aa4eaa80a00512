import { expect, test } from 'vitest';
import { launch } from '../support/cli';
import { call } from '../support/http';
import { heldPort } from '../support/port';
import { project } from '../support/project';
import { watched } from '../support/reloading';

const FOLDERS = { 'mocks/data/GET/a.json': [1], 'other/data/GET/a.json': [2] };

test('a new, a broken and a mended rc file', async () => {
  const app = await watched(FOLDERS);
  app.write('.mihawkrc.json', { mockDir: 'other' });
  await app.answers('/a', [2]);
  app.write('.mihawkrc.json', { cors: 'maybe' });
  await app.prints(/cors.*\s+The last good config/);
  expect((await app.get('/a')).json).toEqual([2]);
  app.write('.mihawkrc.json', {});
  await app.answers('/a', [1]);
});

test('what a code rc imports is watched too', async () => {
  const app = await watched({
    ...FOLDERS,
    '.mihawkrc.ts': "export { default } from './conf/c.json';",
    'conf/c.json': {},
  });
  app.write('conf/c.json', { mockDir: 'other' });
  await app.answers('/a', [2]);
});

test('a changed port moves the server, unless it is busy', async () => {
  const rc = (port) => ({ host: '127.0.0.1', port });
  const folder = project({ ...FOLDERS, '.mihawkrc.json': rc(0) });
  const { output } = launch(folder.root, []);
  await expect.poll(output).toMatch(/Local/);
  const first = /Local\s+(\S+)/.exec(output())[1];
  const [busy, free] = [await heldPort(), await heldPort()];
  folder.write('.mihawkrc.json', rc(busy.port));
  await expect.poll(output).toMatch('already in use');
  expect((await call(first, '/a')).json).toEqual([1]);
  await free.release();
  folder.write('.mihawkrc.json', rc(free.port));
  await expect.poll(output).toMatch(`127.0.0.1:${free.port}`);
  expect((await call(`http://127.0.0.1:${free.port}`, '/a')).json).toEqual([1]);
});
