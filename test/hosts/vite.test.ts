import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import { build, createServer, preview } from 'vite';
import { createServer as createServer6 } from 'vite6';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mihawk } from '../../dist/hosts/vite.js';
import { startMihawk } from '../../dist/index.js';
import { client } from '../support/http';
import { linkedProject } from '../support/linked';
import { project } from '../support/project';
import { upstream } from '../support/upstream';

const APP = {
  'index.html': '<h1>app</h1><script type="module" src="/src/main.ts"></script>',
  'src/main.ts': 'const n: number = 1; console.log(n);',
  '.mihawkrc.json': { mockDir: 'fixtures' },
  'fixtures/data/GET/api/users.json': [1],
  'fixtures/data/POST/api/users.ts': 'export default (data, req) => req.body',
  'fixtures/middleware.js': `module.exports = (ctx, next) => (ctx.path.endsWith('.ts') ? ctx.throw(401) : next())`,
};
const address = { host: '127.0.0.1', port: 0 };
const configFor = ({ root }) => ({
  root,
  configFile: false,
  logLevel: 'silent',
  plugins: [mihawk()],
  server: address,
  preview: address,
});
const clientOf = ({ httpServer }) => client(`http://127.0.0.1:${httpServer.address().port}`);

test('the dev server answers mocks on its own origin, reloads them, and serves the rest itself', async () => {
  const folder = project(APP);
  const server = await (await createServer(configFor(folder))).listen();
  onTestFinished(() => server.close());
  const { get, post } = clientOf(server);
  expect([(await get('/api/users')).json, (await post('/api/users', { a: 1 })).json]).toEqual([[1], { a: 1 }]);
  expect((await get('/src/main.ts')).text).toContain('const n = 1');
  for (const page of ['/', '/a/route'])
    expect((await get(page, { accept: 'text/html' })).text).toContain('<h1>app</h1>');
  folder.write('fixtures/data/GET/api/users.json', [2]);
  await expect.poll(async () => (await get('/api/users')).json).toEqual([2]);
  await server.restart();
  expect((await clientOf(server).get('/api/users')).json).toEqual([2]);
});

test('the preview server does too, and a build is left alone', async () => {
  const config = configFor(project(APP));
  await build(config);
  const server = await preview(config);
  onTestFinished(() => server.close());
  const { get } = clientOf(server);
  expect([(await get('/api/users')).json, (await get('/')).text]).toEqual([[1], expect.stringContaining('/assets/')]);
});

async function serve(files, config = {}, create = createServer) {
  const folder = project({ ...APP, ...files });
  const server = await create({ ...configFor(folder), ...config });
  onTestFinished(() => server.close());
  if (server.httpServer) await server.listen();
  return { folder, server, ...(server.httpServer && clientOf(server)) };
}

const LIKE_THE_APP = {
  '.env': 'VITE_NAME=Ada',
  'src/shared.ts': 'export const n: number = 7;',
  'fixtures/data/GET/api/app.ts': `import { n } from '@/shared'; export default () => [n, import.meta.env.VITE_NAME, __VERSION__];`,
};
const APP_SETTINGS = { resolve: { alias: { '@': '/src' } }, define: { __VERSION__: '"1.2"', global: 'window' } };

test("logic has the app's aliases, environment and constants, also in a test's own server", async () => {
  expect((await (await serve(LIKE_THE_APP, APP_SETTINGS)).get('/api/app')).json).toEqual([7, 'Ada', '1.2']);
  const config = `import { mihawk } from 'mihawk/vite'; export default { plugins: [mihawk()], ...${JSON.stringify(APP_SETTINGS)} };`;
  const folder = linkedProject({ ...LIKE_THE_APP, 'vite.config.mjs': config }, ['vite']);
  const mock = await startMihawk({ mockDir: folder.path('fixtures') });
  onTestFinished(() => mock.close());
  expect((await client(mock.url).get('/api/app')).json).toEqual([7, 'Ada', '1.2']);
});

test('where Vite is not installed, logic that needs none of its config runs', async () => {
  const folder = project({
    ...APP,
    ...LIKE_THE_APP,
    'vite.config.mjs': `import 'mihawk/vite'; export default { define: {} };`,
  });
  const mock = await startMihawk({ mockDir: folder.path('fixtures') });
  onTestFinished(() => mock.close());
  expect((await client(mock.url).post('/api/users', [1])).json).toEqual([1]);
  expect((await client(mock.url).get('/api/app')).text).toContain('Vite cannot load it');
});

test('paths under the base, and those that start with @, are mocked', async () => {
  const files = {
    'fixtures/rules/a.json': [{ when: { path: '/@alice' }, reply: { json: 'alice' } }],
    'fixtures/data/GET/app/own.json': 1,
    'fixtures/data/GET/own.json': 2,
  };
  const { get } = await serve(files, { base: '/app/' });
  const answers = await Promise.all(['/app/api/users', '/api/users', '/@alice', '/app/own'].map((path) => get(path)));
  expect(answers.map(({ json }) => json)).toEqual([[1], [1], 'alice', 1]);
  expect((await get('/app/@vite/client')).text).toContain('HMRClient');
});

test("a test counts a request under the base, and one that Vite's proxy takes, once and by the mocked path", async () => {
  const backend = await upstream();
  const { folder, get } = await serve({}, { base: '/app/', server: { ...address, proxy: { '/real': backend.url } } });
  const mock = await startMihawk({ mockDir: folder.path('fixtures') });
  onTestFinished(() => mock.close());
  const scope = await mock.scope();
  expect([(await get('/app/api/users', scope.headers)).json, (await get('/real', scope.headers)).json]).toEqual([
    [1],
    { url: '/real' },
  ]);
  expect((await scope.requests()).map(({ path }) => path)).toEqual(['/api/users', '/real']);
});

test('a slip in a URL is logged, a page of the app is not, and the dashboard is there', async () => {
  const logFile = project({}).path('log.txt');
  const { get } = await serve({}, { plugins: [mihawk({ logLevel: 'warn', logFile })] });
  await get('/a/route', { accept: 'text/html' });
  await get('/api/userz');
  const log = () => readFileSync(logFile, 'utf8');
  await expect
    .poll(log)
    .toMatch(/No mock answers GET \/api\/userz, so Vite sent the app's page; nearest is \S*users.json/);
  expect(log()).not.toContain('/a/route');
  expect((await get('/__mihawk/')).text).toContain('<title>mihawk');
  expect((await get('/__mihawk/api/health', { origin: 'https://other.example' })).status).toBe(403);
});

test.each([
  [6, createServer6],
  [8, createServer],
])("Vite %i's check of the host comes first", async (_version, create) => {
  const { get } = await serve({}, {}, create);
  expect([(await get('/api/users', { host: 'other.example' })).status, (await get('/api/users')).json]).toEqual([
    403,
    [1],
  ]);
});

test('in middleware mode the mocks outlive a restart', async () => {
  const { server } = await serve({}, { server: { middlewareMode: true, ws: false } });
  const host = http.createServer((req, res) => server.middlewares(req, res)).listen(0, '127.0.0.1');
  onTestFinished(() => void host.close().closeAllConnections());
  await once(host, 'listening');
  for (const _ of [1, 2]) {
    await server.restart();
    expect((await clientOf({ httpServer: host }).get('/api/users')).json).toEqual([1]);
  }
});

test('over HTTP/2 a body needs no length, and a fault ends one stream alone', async () => {
  const faults = ['reset', 'truncate', 'garbage'];
  const rules = faults.map((fault) => ({ when: { path: `/${fault}` }, reply: { fault, text: 'abcdef' } }));
  const { server } = await serve({ 'fixtures/rules/a.json': rules }, { server: { middlewareMode: true, ws: false } });
  const host = http2.createServer(server.middlewares).listen(0, '127.0.0.1');
  await once(host, 'listening');
  const session = http2.connect(`http://127.0.0.1:${host.address().port}`);
  onTestFinished(() => void host.close());
  onTestFinished(() => session.destroy());
  const slow = session.request({ ':method': 'POST', ':path': '/api/users', 'content-type': 'application/json' });
  slow.write('{"a":');
  for (const fault of faults)
    await expect(session.request({ ':path': `/${fault}` }).toArray()).rejects.toThrow('INTERNAL_ERROR');
  expect(String(await slow.end('1}').toArray())).toBe('{"a":1}');
});

test("a test's scope answers the page's calls and the server's, and what has no mock reaches the app whole", async () => {
  const render = async (req, res) => {
    if (req.method === 'POST') res.end(Buffer.concat(await req.toArray()));
    else res.end(await (await fetch('https://api.example.test/me')).text());
  };
  const app = { name: 'app', configureServer: ({ middlewares }) => void middlewares.use('/rendered', render) };
  const { folder, get, post } = await serve({}, { plugins: [mihawk(), app] });
  const mock = await startMihawk({ mockDir: folder.path('fixtures') });
  onTestFinished(() => mock.close());
  const seen = ['a', 'b'].map(async (name) => {
    const scope = await mock.scope();
    await scope.get('/me', () => [name]);
    const headers = { cookie: `mihawk-scope=${scope.id}` };
    const replies = [
      get('/me', headers),
      get('/rendered', headers),
      post('/rendered', [name], headers),
      post('/api/users', [name], headers),
    ];
    return (await Promise.all(replies)).map(({ text }) => JSON.parse(text)).join('');
  });
  expect(await Promise.all(seen)).toEqual(['aaaa', 'bbbb']);
  const { headers } = await mock.scope();
  await mock.close();
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  expect((await get('/api/users', headers)).text).toContain('its test has ended');
  expect(logged).toHaveBeenCalledOnce();
});
