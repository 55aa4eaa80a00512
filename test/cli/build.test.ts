import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { project } from '../support/project';

const USERS = { 'mocks/data/GET/users.json': ['ada'] };
const build = (folder, ...more) => runCli(folder.root, ['build', '--out', 'out/mocks.js', ...more]);

test('writes the module, its types and its large files, and drops a large file that has gone', async () => {
  const folder = project({ ...USERS, 'mocks/data/GET/big.txt': 'x'.repeat(40_000) });
  const written = () => folder.files().filter((name) => name.startsWith('out/'));
  expect(await build(folder)).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('KB gzipped') });
  expect(written()).toEqual(['out/mocks.d.ts', expect.stringMatching(/^out\/mocks\.files\/\w+\.js$/), 'out/mocks.js']);
  folder.remove('mocks/data/GET/big.txt');
  await build(folder);
  expect(written()).toEqual(['out/mocks.d.ts', 'out/mocks.js']);
});

test("does not overwrite a user's file unasked", async () => {
  const folder = project({ ...USERS, 'out/mocks.js': 'mine' });
  expect(await build(folder)).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(folder.read('out/mocks.js')).toBe('mine');
  expect((await build(folder, '--force')).code).toBe(0);
});

test('names what cannot work with its file and line, and packs no secret or path', async () => {
  const folder = project({
    'mocks/data/GET/a.ts': '\nimport { readFileSync } from "node:fs";\nexport default () => readFileSync("a");',
    'mocks/data/GET/b.ts': 'export default (data, req) => {\n  req.ctx.res.end();\n}',
    'mocks/rules/r.json': JSON.stringify(
      [{ when: { path: '/p' }, reply: { proxy: { target: 'http://127.0.0.1:1', headers: { key: 'rule-secret' } } } }],
      null,
      1,
    ),
    '.mihawkrc.json':
      '{\n"controlToken": "token-secret-0123456789",\n"proxy": {"target": "http://127.0.0.1:1", "headers": {"key": "proxy-secret"}}}',
  });
  const { code, stderr } = await build(folder);
  expect(code, stderr).toBe(0);
  for (const said of [
    /a\.ts:2:\d+: "node:fs"/,
    /b\.ts:2:\d+: ctx\.res/,
    /r\.json:7:\d+: .*no proxy/,
    /\.mihawkrc\.json:3: "proxy"/,
  ])
    expect(stderr).toMatch(said);
  const made = folder.read('out/mocks.js');
  expect(['-secret', folder.root, process.cwd()].filter((text) => made.includes(text))).toEqual([]);
});

test.each([
  [
    'middleware.js',
    'module.exports = (req, res, next) => next();\nmodule.exports.isExpress = true;',
    /middleware\.js:2:\d+: Express/,
  ],
  ['data/GET/broken.json', '{\n"a": }', /broken\.json:2/],
])('stops at %s, and writes nothing', async (name, text, said) => {
  const folder = project({ ...USERS, [`mocks/${name}`]: text });
  expect(await build(folder)).toMatchObject({ code: 1, stderr: expect.stringMatching(said) });
  expect(folder.files().filter((file) => file.startsWith('out/'))).toEqual([]);
});
