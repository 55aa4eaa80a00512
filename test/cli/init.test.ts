import JSON5 from 'json5';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { linkedProject } from '../support/linked';
import { project } from '../support/project';

test.each(['init --yes', 'i'])('%s writes a working folder', async (words) => {
  const folder = project();
  expect((await runCli(folder.root, words.split(' '))).stdout).toContain('Next:');
  expect(folder.json('.mihawkrc.json').$schema).toContain('mihawk/assets/schema/root-config.json');
  expect((await runCli(folder.root, ['check'])).code).toBe(0);
  expect((await (await startCli(folder.root)).get('/hello?name=Ada')).text).toContain('Ada');
});

test('it overwrites nothing', async () => {
  const folder = project({ '.mihawkrc.json': '{ /* mine */ }', 'mocks/data/GET/hello.json': '[1]' });
  expect((await runCli(folder.root, ['init'])).code).toBe(0);
  expect(folder.files().map(folder.read)).toEqual(['{ /* mine */ }', '[1]']);
});

test('paths from flags are written relative, since the file is committed', async () => {
  const folder = project();
  await runCli(folder.root, ['init', '-d', 'api', '--tsconfig-path', 'a/t.json', '--https', '{key:"k",cert:"c"}']);
  expect(folder.json('.mihawkrc.json')).toMatchObject({
    mockDir: 'api',
    tsconfigPath: 'a/t.json',
    https: { key: 'k' },
  });
});

test.each([
  [undefined],
  [''],
  ['// mine {\r\n{\r\n\t"a": 1.50, // why\r\n}\r\n'],
  ['{\n  // "json.schemas": [\n  "json.schemas": [{ "url": "mine" }]\n}'],
])('--editor adds the schemas to the settings %j, and keeps the rest', async (before) => {
  const FILE = '.vscode/settings.json';
  const folder = linkedProject(before === undefined ? {} : { [FILE]: before });
  expect((await runCli(folder.root, ['init', '--editor', '-d', 'api'])).code).toBe(0);
  const after = folder.read(FILE);
  const [meta, rules] = JSON5.parse(after)['json.schemas'];
  expect([meta.fileMatch[0], folder.json(meta.url).title]).toEqual(['/api/**/*.meta.json', 'A mihawk meta file']);
  expect([rules.fileMatch[0], folder.json(rules.url).title]).toEqual(['/api/rules/**/*.json', 'A mihawk rules file']);
  expect(rules.fileMatch).toContain('!/api/rules/**/_*/**');
  if (before) expect(after.replace(/\s+"json.schemas": \[\r[\s\S]*\t\],|(\s+\{"fileMatch.*?\},)+/, '')).toBe(before);
  expect((await runCli(folder.root, ['init', '--editor'])).stdout).toContain('kept    .vscode');
  expect(folder.read(FILE)).toBe(after);
});

test('unasked, it only offers that setting; and broken settings are left alone', async () => {
  const folder = project({ '.vscode/settings.json': '{ "a": ' });
  expect((await runCli(folder.root, ['init'])).stdout).toContain('init --editor');
  expect(await runCli(folder.root, ['init', '--editor'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('settings.json:1'),
  });
  expect(folder.read('.vscode/settings.json')).toBe('{ "a": ');
});
