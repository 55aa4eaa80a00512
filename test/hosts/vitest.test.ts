import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startMihawk } from '../../dist/index.js';
import { CHECKOUT, node } from '../package/install';
import { project } from '../support/project';

vi.setConfig({ testTimeout: 90_000 });

const run = (cwd) => node(cwd, [join(CHECKOUT, 'node_modules/vitest/vitest.mjs'), 'run']);

function withTests(tests, files = {}) {
  const made = project({
    ...files,
    'vitest.config.mjs': 'export default { test: { server: { deps: { external: [/\\/dist\\//] } } } };',
    'a.test.mjs': `import { expect, test } from 'mihawk/vitest';
      const load = async (mock, path) => (await fetch(mock.url + path)).json();
      ${tests}`,
  });
  mkdirSync(made.path('node_modules'));
  symlinkSync(CHECKOUT, made.path('node_modules/mihawk'), 'junction');
  return made;
}

async function serverWith(path, json) {
  const server = await startMihawk({ mockDir: project({ [`data/GET/${path}.json`]: json }).root });
  onTestFinished(() => server.close());
  return server;
}

it('runs the example', async () => {
  expect(await run(join(import.meta.dirname, 'vitest-example'))).toContain('4 passed');
});

it('follows the rc file, takes overrides, and writes nothing', async () => {
  const backend = await serverWith('live', 3);
  const proxy = { target: backend.url, mode: 'record' };
  const rc = { mockDir: 'api', port: Number(new URL(backend.url).port), persistState: true, proxy };
  const { root, files } = withTests(
    `test('rc', async ({ mock }) => expect([await load(mock, '/a'), await load(mock, '/live')]).toEqual([1, 3]));
     test.extend({ mihawkOptions: { mockDir: 'other' } })('option', async ({ mock }) =>
       expect(await load(mock, '/a')).toBe(2));`,
    { '.mihawkrc.json': rc, 'api/data/GET/a.json': 1, 'other/data/GET/a.json': 2 },
  );
  expect(await run(root)).toContain('2 passed');
  expect(files().filter((name) => name.startsWith('api/'))).toEqual(['api/data/GET/a.json']);
});

it('uses the server in MIHAWK_URL, and prints the misses of failed tests alone', async () => {
  vi.stubEnv('MIHAWK_URL', (await serverWith('shared', 1)).url);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { root } = withTests(`
    test('good', async ({ mock }) => { await fetch(mock.url + '/quiet'); expect(await load(mock, '/shared')).toBe(1); });
    test('bad', async ({ mock }) => {
      await load(mock, '/shared');
      expect((await fetch(mock.url + '/typo?a=1')).ok).toBe(true);
    });`);
  const output = await run(root).catch(({ message }) => message);
  expect(output).toMatch(/unmatched requests in "bad":\n {2}GET \S+\/typo\?a=1 \(404\)\n/);
  expect(output).toMatch(/1 failed.*1 passed/);
  expect(output).not.toContain('in "good"');
});
