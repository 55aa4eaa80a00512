import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli';
import { project } from '../support/project';

const logic = (value) => `export default (): number => ${value};`;

function setUp() {
  const [folder, cache] = [project({ 'mocks/data/GET/a.ts': logic(1) }), project()];
  const ask = async (args = [], at = cache.root) => {
    const server = await startCli(folder.root, args, { env: { MIHAWK_CACHE_DIR: at } });
    const reply = await (await fetch(`${server.url}/a`)).json();
    return { reply, stop: () => server.stop() };
  };
  const once = async (...given) => {
    const { reply, stop } = await ask(...given);
    await stop();
    return reply;
  };
  const fill = async () => {
    const { stop } = await ask();
    await expect.poll(() => cache.files().join()).toMatch(/^compiled\/.*,library\/[\da-f-]+$/);
    await stop();
  };
  return { folder, cache, once, fill };
}

test('a start from the cache serves what the file says now, and adds nothing to the project', async () => {
  const { folder, once, fill } = setUp();
  await fill();
  expect(await once()).toBe(1);
  folder.write('mocks/data/GET/a.ts', logic(2));
  expect(await once()).toBe(2);
  expect(folder.files().filter((file) => !file.includes('.mihawk/'))).toEqual(['mocks/data/GET/a.ts']);
});

test.each([
  ['emptied', () => ''],
  ['cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ['changed in the middle', (bytes) => bytes.fill(55, bytes.length >> 2, bytes.length >> 1)],
])('a cache that was %s is passed over', async (_name, damage) => {
  const { cache, once, fill } = setUp();
  await fill();
  for (const file of cache.files()) writeFileSync(cache.path(file), damage(readFileSync(cache.path(file))));
  expect(await once()).toBe(1);
});

test('a cache that cannot be written does no harm, and readOnly writes none', async () => {
  const { folder, cache, once } = setUp();
  expect(await once([], folder.path('mocks/data/GET/a.ts'))).toBe(1);
  expect([await once(['--read-only']), cache.files()]).toEqual([1, []]);
});
