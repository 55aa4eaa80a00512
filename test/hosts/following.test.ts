// A test's scope follows its request through an app that runs under `mihawk/register`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { startMihawk } from '../../src';
import { linkedProject } from '../support/linked';

const FILES = {
  'mocks/hosts/api.example.test/GET/me.json': ['folder'],
  'app.mjs': `
    import { createServer } from 'node:http';
    import { get } from 'node:https';
    const me = 'https://api.example.test/me';
    const ways = {
      '/fetch': async () => (await fetch(me)).text(),
      '/https': () => new Promise((resolve, reject) => get(me, (res) => res.toArray().then(String).then(resolve)).on('error', reject)),
      '/self': async () => (await fetch(url + '/fetch')).text(),
    };
    const server = createServer((req, res) =>
      req.resume().on('end', () => ways[req.url]().catch((error) => 'failed: ' + error.message).then((text) => res.end(text))),
    ).listen(0, '127.0.0.1', () => console.log((globalThis.url = 'http://127.0.0.1:' + server.address().port)));`,
};

async function start(env = () => ({})) {
  const folder = linkedProject(FILES);
  const mock = await startMihawk({ mockDir: folder.path('mocks') });
  const app = spawn(process.execPath, ['--import', 'mihawk/register', 'app.mjs'], {
    cwd: folder.root,
    env: { ...process.env, MIHAWK_HOSTS: 'api.example.test', ...env(mock) },
  });
  onTestFinished(() => Promise.all([once(app, 'exit'), app.kill(), mock.close()]));
  let log = '';
  app.stderr.on('data', (text) => (log += text));
  const url = String((await once(app.stdout, 'data'))[0]).trim();
  const ask = async (path, headers) =>
    (await fetch(url + path, { method: 'POST', body: 'x'.repeat(1e5), headers })).text();
  return { folder, mock, ask, log: () => log };
}

test('concurrent tests each get their own data, by header or cookie, with functions in their rules', async () => {
  const { mock, ask, log } = await start();
  const seen = ['a', 'b', 'c', 'd'].map(async (name, index) => {
    const scope = await mock.scope();
    await scope.get('https://api.example.test/me', (req) => [name + req.protocol]);
    const headers = index % 2 ? scope.headers : { cookie: `theme=dark; mihawk-scope=${scope.id}` };
    const texts = await Promise.all(['/fetch', '/https', '/self'].map((path) => ask(path, headers)));
    await scope.verify('GET /me', { times: 3 });
    return [...new Set(texts)].join();
  });
  expect(await Promise.all(seen)).toEqual(['["ahttps"]', '["bhttps"]', '["chttps"]', '["dhttps"]']);
  // The same kept-alive connections, with no test behind them now.
  expect([JSON.parse(await ask('/fetch')), await mock.requests(), log()]).toEqual([['folder'], [], '']);
});

test('a scope that is gone is an error in the app and in its log, never the data of the folder', async () => {
  const { mock, ask, log } = await start();
  const scope = await mock.scope();
  await scope.close();
  expect(await ask('/fetch', scope.headers)).toMatch(/^failed: The scope .* was closed/);
  await mock.close();
  expect(await ask('/https', scope.headers)).toMatch(/^failed: .*its test has ended/);
  await expect.poll(log).toMatch(/was closed.*\n.*its test has ended/);
});

test('a port is heeded only from this machine, and only if mihawk is there', async () => {
  const { mock, ask, log } = await start();
  const scope = await mock.scope();
  expect(await ask('/fetch', { ...scope.headers, 'x-forwarded-for': '203.0.113.9' })).toMatch('unknown to this server');
  await expect.poll(log).toMatch('unknown to this server');
  expect(await scope.requests()).toEqual([]);
  const seen = [];
  const other = createServer((req, res) => res.end(String(seen.push(req.url)))).listen(0, '127.0.0.1');
  onTestFinished(() => void other.close().closeAllConnections());
  await once(other, 'listening');
  const id = scope.id.replace(/\d+$/, other.address().port);
  expect(await ask('/fetch', { 'x-mihawk-scope': id })).toMatch('Another program has that port');
  expect(seen).toEqual(['/__mihawk/api/health']);
});

test("with MIHAWK_URL the running server answers, in any scope of its own, and names another's as the cause", async () => {
  const { mock, ask, folder } = await start(({ url }) => ({ MIHAWK_URL: url }));
  await mock.get('/me', { json: ['server'] });
  expect([await ask('/fetch'), JSON.parse(await ask('/https', { 'x-mihawk-scope': 'alice' }))]).toEqual([
    '["server"]',
    ['folder'],
  ]);
  const own = await startMihawk({ mockDir: folder.path('mocks') });
  onTestFinished(() => own.close());
  const response = await fetch(`${mock.url}/me`, { headers: (await own.scope()).headers });
  expect([response.status, (await response.json()).error]).toEqual([410, expect.stringContaining('Set MIHAWK_URL')]);
  await mock.close();
  expect(await ask('/fetch')).toMatch(/^failed: /);
  expect(await ask('/fetch')).toMatch(/Cannot reach mihawk at .* Start it/);
});

test('saved mocks are reloaded', async () => {
  const { folder, ask } = await start();
  expect(JSON.parse(await ask('/fetch'))).toEqual(['folder']);
  folder.write('mocks/hosts/api.example.test/GET/me.json', ['saved']);
  await expect.poll(async () => JSON.parse(await ask('/fetch'))).toEqual(['saved']);
});
