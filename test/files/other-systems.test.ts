// What Windows and macOS do, as far as another system can be made to do it.
import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';

const WINDOWS = "require('node:path'); Object.defineProperty(process, 'platform', { value: 'win32' });";
const failing = (code) => `Object.assign(new Error('${code}'), { code: '${code}' })`;
const preloading = (folder, env = {}) => ({
  env: { NODE_OPTIONS: `--require ${JSON.stringify(folder.path('preload.cjs'))}`, ...env },
});

test('a rename is tried again while a scanner has the file open', async () => {
  const folder = project({
    'db.json': { a: [{ id: 2 }] },
    'mocks/data/GET/a.json': [],
    'preload.cjs': `${WINDOWS} const fs = require('node:fs'), { renameSync } = fs; let count = 0;
      fs.renameSync = (...paths) => { if (++count % 4) throw ${failing('EPERM')}; renameSync(...paths); };`,
  });
  expect((await runCli(folder.root, ['import', 'db.json', '--force'], preloading(folder))).code).toBe(0);
  expect(folder.json('mocks/data/GET/a.json')).toEqual([{ id: 2 }]);
});

test('a port that Windows has reserved is called that', async () => {
  const folder = project({
    'preload.cjs': `${WINDOWS} require('node:net').Server.prototype.listen = function () { this.emit('error', ${failing('EACCES')}); };`,
  });
  expect((await runCli(folder.root, ['--port', '50000'], preloading(folder))).stderr).toContain('reserved by Windows');
});

test.skipIf(process.platform === 'win32')(
  'a browser that is a .cmd file is started through the command processor',
  async () => {
    const folder = project({
      'preload.cjs': WINDOWS,
      'browser.cmd': '',
      'cmd.exe': `#!${process.execPath}\nconsole.log('cmd', process.argv.slice(2).join(' '));`,
    });
    for (const file of ['browser.cmd', 'cmd.exe']) chmodSync(folder.path(file), 0o755);
    const env = { comspec: folder.path('cmd.exe'), MIHAWK_HOME: folder.path('home'), TEMP: folder.root };
    const { stdout } = await runCli(
      folder.root,
      ['open', 'http://a.test/?a&b', '--browser', folder.path('browser.cmd')],
      preloading(folder, env),
    );
    expect(stdout).toMatch(/cmd .*\/c .*browser\.cmd.*"http:\/\/a\.test\/\?a&b"/);
  },
);

test('an import in the wrong letter case reloads, on a disk that ignores case', async () => {
  const folder = project({
    'mocks/data/GET/a.js': 'module.exports = () => require("../../HELPER.js")',
    'mocks/helper.js': 'module.exports = [1]',
    'preload.cjs': `const fs = require('node:fs'), fold = (fn) => (path, ...rest) => fn(String(path).replace('HELPER', 'helper'), ...rest);
      for (const name of ['statSync', 'lstatSync', 'readFileSync']) fs[name] = fold(fs[name]);
      fs.realpathSync.native = fold(fs.realpathSync.native);`,
  });
  const { get, output } = await startCli(folder.root, [], preloading(folder));
  expect((await get('/a')).json).toEqual([1]);
  folder.write('mocks/helper.js', 'module.exports = [2]');
  await expect.poll(output).toContain('changed mocks/helper.js');
  expect((await get('/a')).json).toEqual([2]);
});
