import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { project } from '../support/project';

const REGISTER = resolve('dist/hosts/register.js');
const FILES = {
  'app.mjs': `import { get } from 'node:https';
    const url = 'https://api.example.test' + (process.argv[2] ?? '/me');
    console.log(await (await fetch(url)).json());
    get(url, (res) => res.resume().on('end', () => console.log(res.statusCode)));`,
  'mocks/hosts/api.example.test/GET/me.ts': `export default (): string[] => ['file'];`,
  'mocks/hosts/api.example.test/GET/me@empty.ts': 'export default () => [];',
  'mocks/rules/a.json': [
    { title: 'outage', enabled: false, reply: { status: 503, json: ['down'] } },
    { title: 'ping', when: { path: '/ping' }, reply: { json: ['pong'] } },
  ],
};

function run({ root }, env = {}, args = ['--import', pathToFileURL(REGISTER).href, 'app.mjs']) {
  return new Promise((done) => {
    const options = {
      cwd: root,
      env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ...env },
      timeout: 20_000,
    };
    execFile(process.execPath, args, options, (error, out, err) => done({ code: error ? error.code : 0, out, err }));
  });
}

test('answers under --import, --require and NODE_OPTIONS, lets the app exit and creates nothing', async () => {
  const folder = project({ ...FILES, '.mihawkrc.ts': 'export default { autoCreate: true, persistState: true };' });
  const before = folder.files();
  const expected = { code: 0, out: "[ 'file' ]\n200\n", err: '' };
  expect(await run(folder)).toEqual(expected);
  expect(await run(folder, {}, ['--require', REGISTER, 'app.mjs'])).toEqual(expected);
  expect(await run(folder, { NODE_OPTIONS: `--require ${JSON.stringify(REGISTER)}` }, ['app.mjs'])).toEqual(expected);
  const missed = await run(folder, {}, ['--require', REGISTER, 'app.mjs', '/none']);
  expect([missed.code, missed.err]).toEqual([1, expect.stringContaining('no mock')]);
  expect(folder.files()).toEqual(before);
}, 60_000);

test('is switched by environment variables', async () => {
  const folder = project(FILES);
  expect((await run(folder, { MIHAWK_RULES_ON: 'outage', MIHAWK_CONFIG: 'mocks' })).out).toBe("[ 'down' ]\n503\n");
  expect((await run(folder, { MIHAWK_SCENARIO: 'empty', MIHAWK_HOSTS: 'b.test, *.example.test' })).out).toBe(
    '[]\n200\n',
  );
  const off = await run(folder, { MIHAWK_RULES_OFF: 'ping' }, ['--require', REGISTER, 'app.mjs', '/ping']);
  expect(off.err).toContain('not enabled');
}, 60_000);

test.each([
  [{ 'app.mjs': 'console.log(1)' }, {}, 'There is no mocks folder at mocks'],
  [FILES, { MIHAWK_CONFIG: 'gone' }, 'Check MIHAWK_CONFIG'],
  [FILES, { MIHAWK_RULES_ON: 'outtage' }, 'Titles: "outage", "ping"'],
  [{ ...FILES, '.mihawkrc.json': { proxy: 'http://127.0.0.1:1', proxyMode: 'record' } }, {}, 'writes no files'],
])('stops start-up with a clear message (%#)', async (files, env, message) => {
  expect(await run(project(files), env)).toEqual({ code: 1, out: '', err: expect.stringContaining(message) });
});

test('leaves an unrelated .config/config.js alone', async () => {
  const folder = project({ ...FILES, '.mihawkrc.json': {}, '.config/config.js': 'console.log("ran")' });
  expect((await run(folder)).out).toBe("[ 'file' ]\n200\n");
});
