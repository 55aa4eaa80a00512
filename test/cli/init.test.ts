import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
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
