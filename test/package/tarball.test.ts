import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { CHECKOUT, installTarball, node, npm } from './install';

// One install serves the whole file. To cover a new entry, add its names here and its types to CONSUMER.
const ENTRIES = {
  mihawk: ['connect', 'default', 'startMihawk', 'validateConfig', 'validateRule'],
  'mihawk/tools': ['createUUID', 'deepmerge'],
  'mihawk/com-types': [],
  'mihawk/vite': ['default', 'mihawk'],
  'mihawk/hapi': ['default', 'plugin'],
  'mihawk/intercept': ['intercept'],
};
// These load only inside their hosts, or start something, and have tests of their own.
const HOSTED_ENTRIES = ['mihawk/playwright', 'mihawk/register', 'mihawk/virtual', 'mihawk/vitest'];

const HOSTED_CONSUMER = `
/// <reference types="mihawk/virtual" />
import { startMihawk } from 'virtual:mihawk';
import { test as browserTest } from 'mihawk/playwright';
import mihawk from 'mihawk/vite';
import { test } from 'mihawk/vitest';
import { defineConfig } from 'vite';

export default defineConfig({ plugins: [mihawk()] });
test('typed', ({ mock }) => mock.verify('GET /a'));
browserTest('typed', ({ mock, page }) => mock.verify(page.url()));
// @ts-expect-error
test('wrong', ({ mock }) => mock.missing);
// @ts-expect-error
browserTest.use({ mihawkHosts: 1 });
(await startMihawk({ unmatched: 'error' })).scenario('empty');
// @ts-expect-error
startMihawk({ port: 1 });
`;

const CONSUMER = `
import mihawk, { type Logic, type Mihawk, type Options, startMihawk } from 'mihawk';
import type { KoaMiddleware, MihawkRC, MockDataConvertor, SocketResolveFunc } from 'mihawk/com-types';
import { createUUID } from 'mihawk/tools';

export const logic: Logic<{ id: string }> = (data, req) => ({ ...data, id: createUUID(), to: req.query.name });
export const convert: MockDataConvertor<{ url: string }> = (_data, extra) => ({ url: extra.url });
export const middleware: KoaMiddleware = (ctx, next) => (ctx.path === '/' ? next() : ctx.redirect('/'));
export const socket: SocketResolveFunc = (ws) => ws.send('hello');
export async function start(options: Options, rc: MihawkRC): Promise<Mihawk> {
  await (await mihawk(rc)).destory();
  return startMihawk(options);
}

// Each of these would pass if a type had decayed to any.
// @ts-expect-error
startMihawk({ port: true });
// @ts-expect-error
mihawk({ port: true });
// @ts-expect-error
createUUID().missing;
// @ts-expect-error
export const wrong: KoaMiddleware = (ctx) => ctx.status.missing;
`;

const root = realpathSync(mkdtempSync(join(tmpdir(), 'mihawk-package-')));
const installed = join(root, 'node_modules', 'mihawk');
const bin = join(installed, 'bin', 'mihawk.js');
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

function write(name, content) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), content);
  return name;
}

beforeAll(() => installTarball(root), 300_000);
afterAll(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }), 60_000);

describe('the installed command', () => {
  it('is linked', async () => {
    expect(await npm(root, ['exec', '--no', '--', 'mihawk', '--version'])).toContain(
      readJson(CHECKOUT, 'package.json').version,
    );
  });

  it('sets a project up, runs TypeScript logic and shows an edit', async () => {
    expect(await runCli(root, ['init', '--yes'], { bin })).toMatchObject({ code: 0, stderr: '' });
    expect(readJson(root, readJson(root, '.mihawkrc.json').$schema).properties).toHaveProperty('port');

    const server = await startCli(root, [], { bin });
    const hello = async () => (await server.get('/hello?name=Ada')).json;
    expect(await hello()).toEqual({ message: 'Hello', to: 'Ada' });
    write('mocks/data/GET/hello.json', '{ "message": "Edited" }');
    await expect.poll(hello).toEqual({ message: 'Edited', to: 'Ada' });
    write('mocks/data/GET/hello.ts', 'export default (data: { message: string }) => [data.message];');
    await expect.poll(hello).toEqual(['Edited']);
  });

  it('builds a module for a browser, which holds no path of the install', async () => {
    write('shop/graphql/Me.json', '{ "data": {} }');
    expect(await runCli(root, ['build', '-d', 'shop', '--out', 'shop.js'], { bin })).toMatchObject({
      code: 0,
      stderr: '',
    });
    expect(readFileSync(join(root, 'shop.js'), 'utf8').includes(root)).toBe(false);
  });

  it('has what HTTPS needs', async () => {
    const server = await startCli(root, ['--https'], { bin, env: { MIHAWK_HOME: join(root, 'home') } });
    expect(server.url).toMatch(/^https:/);
  });
});

describe.each([
  ['import', 'mjs', 'mts'],
  ['require', 'cjs', 'cts'],
])('through %s', (load, js, ts) => {
  const run = (code) => node(root, [write(`script.${js}`, `(async () => { ${code} })();`)]);
  beforeAll(() => void write('library/data/GET/ping.json', '{ "pong": true }'));

  it.each(Object.entries(ENTRIES))('%s loads', async (entry, names) => {
    const listed = await run(`console.log(JSON.stringify(Object.keys(await ${load}('${entry}'))));`);
    expect(JSON.parse(listed)).toEqual(expect.arrayContaining(names));
  });

  it('startMihawk serves, and lets the process end', async () => {
    const output = await run(`
      const mock = await (await ${load}('mihawk')).startMihawk({ mockDir: 'library' });
      console.log(await (await fetch(mock.url + '/ping')).text());
      await mock.close();`);
    expect(JSON.parse(output)).toEqual({ pong: true });
  });

  it('mihawk/register answers a plain script', async () => {
    write('mocks/hosts/api.example.test/GET/ping.json', '"caught"');
    const app = write('app.mjs', "console.log(await (await fetch('http://api.example.test/ping')).json());");
    expect(await node(root, [`--${load}`, 'mihawk/register', app])).toContain('caught');
  });

  it('the default export starts and stops', async () => {
    const output = await run(`
      const server = await (await ${load}('mihawk')).default({ mockDir: 'library', host: '127.0.0.1', port: 0 });
      await server.destory();`);
    expect(output).toMatch(/Local\s+http:/);
  });

  it('the tools work', async () => {
    const output = await run(
      `console.log(JSON.stringify((await ${load}('mihawk/tools')).deepmerge({ a: 1 }, { b: 2 })));`,
    );
    expect(JSON.parse(output)).toEqual({ a: 1, b: 2 });
  });

  it('the types check', async () => {
    const compilerOptions = { module: 'nodenext', strict: true, noEmit: true, skipLibCheck: false };
    const config = JSON.stringify({ compilerOptions, files: [write(`consumer.${ts}`, CONSUMER)] });
    const tsc = join(CHECKOUT, 'node_modules', 'typescript', 'bin', 'tsc');
    expect(await node(root, [tsc, '--project', write(`tsconfig.${ts}.json`, config)])).toBe('');
  });
});

it('the types of the plugins check with moduleResolution: bundler too', { timeout: 120_000 }, async () => {
  const text = `import main from 'mihawk'; import vite from 'mihawk/vite'; import hapi from 'mihawk/hapi';
    export const used: [Promise<unknown>, string, string] = [main(), vite().name, hapi.name];`;
  const compilerOptions = {
    module: 'esnext',
    moduleResolution: 'bundler',
    strict: true,
    noEmit: true,
    skipLibCheck: false,
  };
  const config = write(
    'tsconfig.bundler.json',
    JSON.stringify({ compilerOptions, files: [write('bundled.ts', text)] }),
  );
  expect(await node(root, [join(CHECKOUT, 'node_modules', 'typescript', 'bin', 'tsc'), '--project', config])).toBe('');
});

it('lists every entry above', () => {
  const entries = Object.keys(readJson(installed, 'package.json').exports).filter((name) => !name.endsWith('.json'));
  expect(entries.map((name) => name.replace('.', 'mihawk')).sort()).toEqual(
    [...Object.keys(ENTRIES), ...HOSTED_ENTRIES].sort(),
  );
});

describe('the tarball', { timeout: 120_000 }, () => {
  const tool = (path, ...args) => node(root, [join(CHECKOUT, 'node_modules', path), ...args]);
  const tarball = () => readdirSync(root).find((name) => name.endsWith('.tgz'));

  it('passes publint', async () => {
    expect(await tool('publint/src/cli.js', 'run', tarball(), '--strict')).not.toMatch(/Errors|Warnings/);
  });

  // Vitest is ESM-only, and so is its entry.
  it.each([
    ['--exclude-entrypoints', 'vitest'],
    ['--profile=esm-only', '--entrypoints', 'vitest'],
  ])('passes arethetypeswrong %s', async (...args) => {
    expect(await tool('@arethetypeswrong/cli/dist/index.js', tarball(), ...args)).toContain('mihawk/vite');
  });

  it("brings no host along, and fits the hosts' own types", async () => {
    for (const host of ['vite', 'vitest', '@playwright']) {
      expect(readdirSync(join(root, 'node_modules'))).not.toContain(host);
      symlinkSync(join(CHECKOUT, 'node_modules', host), join(root, 'node_modules', host), 'junction');
    }
    const compilerOptions = { module: 'nodenext', strict: true, noEmit: true, skipLibCheck: true };
    const config = JSON.stringify({ compilerOptions, files: [write('hosted.mts', HOSTED_CONSUMER)] });
    expect(await tool('typescript/bin/tsc', '--project', write('tsconfig.hosted.json', config))).toBe('');
  });
});
