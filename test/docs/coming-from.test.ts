import { execFile } from 'node:child_process';
import { on, once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const ROOT = join(import.meta.dirname, '..', '..');
const FOLDER = join(ROOT, 'docs', 'coming-from');
const PAGES = readdirSync(FOLDER).map((page) => ({
  page,
  text: readFileSync(join(FOLDER, page), 'utf8').replaceAll('\r\n', '\n'),
}));

/** A block goes by the path in its first line, or else by its language. */
const BLOCKS = PAGES.flatMap(({ page, text }) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({
    page,
    name: /^\/\/ (\S+)\n/.exec(code)?.[1] ?? language,
    code,
  })),
);
const tested = new Set();

/** A test of one block of a page. `run` gets its code, and the same as a project's files. */
function example(page, name, title, run) {
  const block = BLOCKS.find((each) => each.page === page && each.name === name);
  tested.add(block);
  test(`${page}: ${title}`, () => {
    expect(block, `${page} has no example ${name}`).toBeDefined();
    return run({ code: block.code, files: { [name]: block.code } });
  });
}

/** A block that is a program: each `console.log` must print what the comment after it shows. */
function script(page, name, title, others = {}) {
  example(page, name, title, async ({ code, files }) => {
    const folder = project({ ...files, ...others });
    mkdirSync(folder.path('node_modules'));
    symlinkSync(ROOT, folder.path('node_modules/mihawk'), 'junction');
    symlinkSync(join(ROOT, 'node_modules', '@hapi'), folder.path('node_modules/@hapi'), 'junction');
    const options = { cwd: folder.root, timeout: 20_000, env: { ...process.env, FORCE_COLOR: '0' } };
    const { stdout } = await promisify(execFile)(process.execPath, [name], options);
    const shown = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
    expect(stdout.trimEnd().split('\n')).toEqual(shown);
  });
}

const start = (files, args = [], options = {}) => startCli(project(files).root, ['--no-auto-create', ...args], options);

/** The reply, and in `ms` how long it took. */
async function timed(send) {
  const began = performance.now();
  return { ...(await send()), ms: performance.now() - began };
}

test('every example on every page has a test', () => {
  expect(BLOCKS.filter((block) => !tested.has(block)).map(({ page, name }) => `${page}: ${name}`)).toEqual([]);
  const fences = PAGES.flatMap(({ text }) => text.match(/```|~~~/g) ?? []);
  expect(fences, 'a fence of another shape is not extracted').toHaveLength(BLOCKS.length * 2);
});

describe('the original mihawk', () => {
  example('mihawk.md', 'mocks/middleware.cjs', 'middleware adds the X-Mock headers', async ({ files }) => {
    const data = { 'mocks/data/GET/a.json': [1] };
    const plain = await (await start(data)).get('/a');
    expect(Object.keys(plain.headers).filter((name) => name.startsWith('x-mock'))).toEqual([]);
    expect(plain.source).toBe('data/GET/a.json');

    const server = await start({ ...data, ...files });
    const hit = await timed(() => server.get('/a'));
    expect(hit).toMatchObject({ json: [1], headers: { 'x-mock-hit': '1' } });
    expect(hit.headers['x-mock-time']).toMatch(/^\d+ms$/);
    expect(Number.parseInt(hit.headers['x-mock-time'], 10)).toBeLessThanOrEqual(hit.ms + 1);
    expect((await server.get('/none')).headers).not.toHaveProperty('x-mock-hit');
  });

  example('mihawk.md', 'mocks/socket.cjs', 'the socket file speaks STOMP', async ({ files }) => {
    const server = await start({ ...files, '.mihawkrc.json': { socketConfig: { stomp: true } } });
    const socket = new WebSocket(server.url.replace('http', 'ws'), ['v12.stomp']);
    onTestFinished(() => socket.terminate());
    const frames = on(socket, 'message');
    const next = async () => String((await frames.next()).value[0]);
    await once(socket, 'open');

    socket.send('CONNECT\r\naccept-version:1.2\r\n\r\n\0');
    expect(await next()).toBe('CONNECTED\nversion:1.2\n\n\0');
    socket.send('\n');
    socket.send('SUBSCRIBE\nid:old\ndestination:/chat\n\n\0');
    socket.send('UNSUBSCRIBE\nid:old\n\n\0');
    socket.send('SUBSCRIBE\nid:s1\ndestination:/chat\n\n\0');
    socket.send('SEND\ndestination:/other\n\nlost\0');
    socket.send('SEND\ndestination:/chat\n\nhé\n\nho\0');
    expect(await next()).toBe('MESSAGE\nsubscription:s1\nmessage-id:1\ndestination:/chat\n\nhé\n\nho\0');
  });

  test('what has to change says so when it runs', async () => {
    const { get, post } = await serve({
      'data/POST/raw.cjs': 'module.exports = (data, extra) => extra.rawBody.trim();',
      'data/GET/nil.ts': "import { isNil } from 'mihawk/tools'; export default () => isNil(1);",
      'data/GET/colour.cjs': "const colours = require('color-cc'); module.exports = () => colours.red('a');",
    });
    expect((await post('/raw', 'a')).json.error).toContain('rawBody.toString()');
    expect((await get('/nil')).json.error).toContain('mihawk/tools does not offer "isNil"');
    expect((await get('/colour')).json.error).toContain('npm install --save-dev color-cc');
  });

  test('setJsonByRemote gives live secrets, then stand-ins, and saves no failure', async () => {
    const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
    const token = `${encode({ alg: 'HS256' })}.${encode({ sub: 'ada' })}.signature`;
    const backend = await upstream(({ url }, res) => {
      if (url === '/down') res.statusCode = 503;
      return url === '/login' ? { token, apiKey: 'live-key-1234' } : { url };
    });
    const folder = project({
      '.mihawkrc.json': { setJsonByRemote: { enable: true, target: backend.url } },
      'mocks/data/GET/me.cjs': 'module.exports = (data) => ({ got: data });',
    });
    const { get } = await startCli(folder.root);

    expect((await get('/me')).json).toEqual({ got: { url: '/me' } });
    expect(await get('/down')).toMatchObject({ status: 200, json: { data: 'Empty data!' } });
    expect(folder.files().filter((name) => name.includes('down'))).toEqual([]);
    expect((await get('/login')).json).toEqual({ token, apiKey: 'live-key-1234' });
    await expect.poll(folder.files).toContain('mocks/data/GET/login.json');
    expect(folder.read('mocks/data/GET/login.json')).not.toMatch(/signature|live-key/);
    expect((await get('/login')).json).toEqual({ token, apiKey: 'live-key-1234' });

    await backend.stop();
    const { json } = await get('/login');
    expect(json.apiKey).toBe('REDACTED');
    expect(JSON.parse(Buffer.from(json.token.split('.')[1], 'base64url').toString())).toEqual({ sub: 'ada' });
  });
});

describe('mockyeah', () => {
  script('mockyeah.md', 'users.mjs', 'fixtures, verify and reset', { 'fixtures/users.json': ['Ada'] });

  const suite = (entries) => `module.exports = ${JSON.stringify(entries)};`;
  const suites = {
    'fixtures/checkout/0.json': { items: 2 },
    'mockyeah/checkout/index.js': suite([
      ['http://shop.test/cart?id=1', { fixture: 'checkout/0.json', latency: 100 }],
      [
        { url: 'http://shop.test/pay', method: 'post', body: { sum: 5 } },
        { status: 201, raw: 'paid' },
      ],
    ]),
    'mockyeah/search/index.js': suite([['http://shop.test/find', { json: ['hat'] }]]),
  };

  example('mockyeah.md', 'mocks/rules/suites.cjs', 'suites become scenarios', async ({ files }) => {
    const { get, post } = await start({ ...files, ...suites }, ['--scenario', 'checkout']);
    expect(await post('/pay', { sum: 5 })).toMatchObject({ status: 201, text: 'paid' });
    expect((await post('/pay', { sum: 6 })).status).toBe(404);
    const cart = await timed(() => get('/cart?id=1'));
    expect(cart.json).toEqual({ items: 2 });
    expect(cart.ms).toBeGreaterThan(90);
    expect((await get('/cart?id=2')).status).toBe(404);
    expect((await get('/find')).status).toBe(404);
    expect((await get('/find', { 'x-mihawk-scenario': 'search' })).json).toEqual(['hat']);
  });

  example('mockyeah.md', 'mocks/rules/suites.cjs', 'with no scenario, all suites play', async ({ code }) => {
    const { get } = await start({ 'mocks/rules/suites.cjs': code.replace('scenario: name', ''), ...suites });
    expect((await get('/cart?id=1')).json).toEqual({ items: 2 });
    expect((await get('/find')).json).toEqual(['hat']);
  });

  example('mockyeah.md', 'sh', 'a capture plays from its own folder', async ({ code }) => {
    const folder = project({
      'fixtures/cart.json': { items: 2 },
      'mockyeah/checkout/cart': {
        method: 'GET',
        path: '/http://shop.test/cart',
        options: { fixture: 'cart.json', latency: 300 },
      },
    });
    const commands = code.trim().split('\n');
    expect(commands).toEqual([expect.stringMatching(/^mihawk /), expect.stringMatching(/^mihawk /)]);
    const [importing, serving] = commands.map((line) => line.split(' ').slice(1));
    expect(await runCli(folder.root, importing)).toMatchObject({ code: 0 });
    const { get } = await startCli(folder.root, serving);
    const cart = await timed(() => get('/cart'));
    expect(cart.json).toEqual({ items: 2 });
    expect(cart.ms).toBeGreaterThan(290);
  });

  test('a recording replays at /path by its Host header, or once it is moved', async () => {
    const backend = await upstream();
    const { host } = new URL(backend.url);
    const { mock, folder, get } = await serve({}, { proxy: '*' });
    await mock.startRecording({ as: 'checkout' });
    await get(`/${backend.url}/cart`);
    await mock.stopRecording();
    await backend.stop();
    await mock.scenario('checkout');
    expect((await get(`/${backend.url}/cart`)).json).toEqual({ url: '/cart' });
    expect((await get('/cart')).status).toBe(404);
    expect((await get('/cart', { host })).json).toEqual({ url: '/cart' });

    renameSync(folder.path(`hosts/${host.replace(':', '_')}`), folder.path('data'));
    const moved = await serve({}, { mockDir: folder.root, scenario: 'checkout' });
    expect((await moved.get('/cart')).json).toEqual({ url: '/cart' });
  });
});

describe('lws', () => {
  example('lws.md', 'mocks/middleware.mjs', 'a plugin class runs', async ({ files }) => {
    const server = await start({
      ...files,
      'mocks/data/GET/a.json': [1],
      'greeter.mjs': `
        import { EventEmitter } from 'node:events';
        export default class extends EventEmitter {
          middleware({ greeting }) {
            return [async (ctx, next) => {
              if (ctx.path !== '/hello') return next();
              this.emit('verbose', 'greeter.greeted', ctx.path);
              ctx.body = greeting;
            }];
          }
        }`,
    });
    expect(await server.get('/hello')).toMatchObject({ status: 200, text: 'Hello' });
    expect((await server.get('/a')).json).toEqual([1]);
    await expect.poll(server.output).toContain('greeter.greeted /hello');
  });

  example('lws.md', 'whoami.mjs', 'a rules module reads the config and logs', async ({ files }) => {
    const server = await start(files, ['--rules', 'whoami.mjs', '--name', 'shop', '--log-level', 'verbose']);
    expect((await server.get('/whoami')).json).toEqual({ name: 'shop' });
    await expect.poll(server.output).toContain('asked for the name');
  });
});

script('fetch-mock.md', 'users.mjs', 'a rule answers the real URL');

script('mock-web-server.md', 'users.mjs', 'a test sets a response');

script('hapi-mock.md', 'server.mjs', "a route's rules answer under the trigger");

script('yabamo.md', 'pause.mjs', 'a listener picks a named reply', {
  'mocks/data/GET/users.json': ['Ada'],
  'mocks/data/GET/users@empty.json': [],
  'mocks/data/GET/users@down.meta.json': { status: 503 },
});

example('exframe-stubs.md', 'mocks/rules/billing.cjs', 'a variable switches the stub', async ({ files }) => {
  const stubbed = await start(files, [], { env: { STUB_BILLING: '1' } });
  expect(await stubbed.get('/invoices')).toMatchObject({ status: 200, json: [] });
  const unset = await start(files, [], { env: { STUB_BILLING: undefined } });
  expect((await unset.get('/invoices')).status).toBe(404);
});
