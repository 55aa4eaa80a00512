import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CHECKOUT, node } from '../package/install';
import { runCli, startCli } from '../support/cli';
import { linkedProject } from '../support/linked';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { COMPILERS, compile, STRICT } from './compilers';
import { SHOP } from './shop';

const FILE = 'mocks/mihawk-env.d.ts';

test('the file changes only when a type does, and check says when it is stale', async () => {
  const folder = project(SHOP);
  const check = () => runCli(folder.root, ['check']);
  expect((await check()).code).toBe(0);
  await runCli(folder.root, ['types']);
  const first = folder.read(FILE);
  expect(first).not.toContain(folder.root);

  folder.write('mocks/data/POST/orders.json', { accepted: false });
  expect((await runCli(folder.root, ['types'])).stdout).toContain('up to date');
  expect((await check()).code).toBe(0);

  folder.write('mocks/data/POST/orders.json', { accepted: 1 });
  expect(await check()).toMatchObject({ code: 1, stdout: expect.stringContaining('Run `mihawk types`') });
  expect(folder.read(FILE)).toBe(first);
  folder.write(FILE, first.replaceAll('\n', '\r\n'));
  expect((await runCli(folder.root, ['types'])).stdout).toContain('updated');
  expect(folder.read(FILE)).toBe(first.replace('accepted: boolean', 'accepted: number').replaceAll('\n', '\r\n'));
});

test('a formatter does not make it stale', async () => {
  const folder = project(SHOP);
  await runCli(folder.root, ['types']);
  const first = folder.read(FILE);
  await node(folder.root, [join(CHECKOUT, 'node_modules/@biomejs/biome/bin/biome'), 'format', '--write', FILE]);
  expect(folder.read(FILE)).not.toBe(first);
  expect((await runCli(folder.root, ['types'])).stdout).toContain('up to date');
});

test('a broken file, or a file of the user’s in its place, loses nothing', async () => {
  const folder = project({ 'mocks/data/GET/a.json': '{', [FILE]: 'mine' });
  expect(await runCli(folder.root, ['types'])).toMatchObject({ code: 1, stderr: expect.stringContaining('a.json:1') });
  folder.write('mocks/data/GET/a.json', {});
  expect(await runCli(folder.root, ['types'])).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(folder.read(FILE)).toBe('mine');
  await runCli(folder.root, ['types', '--force']);
  expect(folder.read(FILE)).toContain("'GET /a'");
});

test('a running server keeps it fresh once it exists, and a mistyped URL adds no route', async () => {
  const folder = project(SHOP);
  const server = await startCli(folder.root, ['--auto-create']);
  await server.get('/usres');
  expect(folder.files()).toContain('mocks/data/GET/usres.json');
  expect(folder.files()).not.toContain(FILE);
  await runCli(folder.root, ['types']);

  folder.write('mocks/data/GET/fresh/[id].json', { colour: 'red' });
  await expect.poll(() => folder.read(FILE)).toContain('colour: string');
  folder.write('mocks/data/GET/fresh/[id].json', '{');
  await expect.poll(server.output).toContain('[id].json:1');
  folder.write('mocks/data/GET/fresh/[id].json', { size: 1 });
  await expect.poll(() => folder.read(FILE)).toContain('size: number');
  folder.write('spec.json', folder.read('spec.json').replace('"note"', '"remark"'));
  await expect.poll(() => folder.read(FILE)).toContain('remark?: string');
  expect(folder.read(FILE)).not.toContain('usres');
  expect((await runCli(folder.root, ['types'])).stdout).toContain('up to date');

  await server.stop();
  folder.remove('mocks/data/GET/fresh');
  await startCli(folder.root);
  await expect.poll(() => folder.read(FILE)).not.toContain('/fresh');
});

describe.each(COMPILERS)('%s', (compiler) => {
  const tsconfig = (include) => ({ compilerOptions: STRICT, include });

  test('new --logic uses the types, even where the tsconfig does not include them', { timeout: 120_000 }, async () => {
    const folder = linkedProject({ ...SHOP, 'tsconfig.json': tsconfig(['mocks/data']) });
    await runCli(folder.root, ['types']);
    for (const words of [
      ['GET /shop/:id'],
      ['GET /users', '--variant', 'few'],
      ["GET /it's"],
      ['WS /feed'],
      ['GetUser'],
    ])
      expect((await runCli(folder.root, ['new', ...words, '--logic'])).stdout).toContain(`updated ${FILE}`);
    await runCli(folder.root, ['new', 'GET /v1/animals/:id', '--logic', '--mock-logic-file-type', 'mjs']);
    await runCli(folder.root, ['types']);
    folder.remove('mocks/data/WS/chat');
    expect(folder.read('mocks/data/GET/shop/[id].ts')).toContain("LogicFor<'GET /shop/:id'>");
    expect(await compile(folder.root, compiler)).toEqual([]);
    await runCli(folder.root, ['new', 'POST /v1/pets', '--logic']);
    const server = await startCli(folder.root);
    expect((await server.get('/shop/1')).status).toBe(200);
    expect(await server.post('/v1/pets', { json: {} })).toMatchObject({
      status: 201,
      text: expect.stringContaining('"status"'),
    });
  });

  test('two folders in one project keep their own types', { timeout: 120_000 }, async () => {
    const use = (name, field) =>
      `import type { LogicFor } from './${name}/mihawk-env.js'; export const logic: LogicFor<'GET /a'> = (data) => data.${field};`;
    const folder = linkedProject({
      'tsconfig.json': tsconfig(['.']),
      'one/data/GET/a.json': { first: 1 },
      'two/data/GET/a.json': { second: 1 },
      'one.ts': use('one', 'first'),
      'two.ts': use('two', 'second'),
    });
    for (const name of ['one', 'two']) await runCli(folder.root, ['types', '-d', name]);
    expect(await compile(folder.root, compiler)).toEqual([]);
  });

  test('with no file, the error says what to do', { timeout: 120_000 }, async () => {
    const code = "import type { LogicFor } from 'mihawk'; export type Mine = LogicFor<'GET /a'>;";
    const folder = linkedProject({ 'tsconfig.json': tsconfig(['.']), 'a.ts': code });
    expect(await compile(folder.root, compiler)).toMatchObject([{ message: expect.stringContaining('mihawk types') }]);
  });

  test('any JSON has a type that it fits, whatever its keys', { timeout: 120_000 }, async () => {
    const { pick, int } = seeded(19);
    const below = (limit) => int(0, limit - 1);
    const KEYS = [
      'a',
      'b',
      '',
      "'",
      '"',
      // After a key that ends in a backslash, the JSON.parse of Node 24 and 26 misreads other escaped keys.
      'a\\b',
      '*/',
      '`${x}`',
      '\n',
      '\u2028',
      '0',
      '01',
      '1e3',
      'new',
      'é',
      'a b',
      '|',
      '{',
    ];
    const value = (depth) =>
      pick([
        () => pick([1, 'a', true, null]),
        () => Array.from({ length: below(depth) }, () => value(depth - 1)),
        () => Object.fromEntries(Array.from({ length: below(depth) }, () => [pick(KEYS), value(depth - 1)])),
      ])();
    const values = Array.from({ length: 150 }, () => [value(5), value(5)]);
    const folder = linkedProject({
      'tsconfig.json': tsconfig(['.']),
      ...Object.fromEntries(values.map((each, index) => [`mocks/data/GET/v${index}.json`, each])),
      'fits.ts': `import type { LogicFor } from 'mihawk';\n${values
        .map(
          (each, index) =>
            `export const v${index}: Parameters<LogicFor<'GET /v${index}'>>[0] = ${JSON.stringify(each)};`,
        )
        .join('\n')}`,
    });
    await runCli(folder.root, ['types']);
    expect(await compile(folder.root, compiler)).toEqual([]);
  });
});

test.skipIf(process.platform === 'win32')('a link in its place is written through', async () => {
  const folder = project({ 'mocks/data/GET/a.json': {} });
  await runCli(folder.root, ['types']);
  folder.write('real.d.ts', folder.read(FILE));
  folder.remove(FILE);
  symlinkSync(folder.path('real.d.ts'), folder.path(FILE));
  await runCli(folder.root, ['new', 'GET /b', '--logic']);
  expect(folder.read('real.d.ts')).toContain('GET /b');
});
