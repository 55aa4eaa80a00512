import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startMihawk } from '../../dist/index.js';
import { CHECKOUT, node } from '../package/install';
import { linkedProject } from '../support/linked';
import { project } from '../support/project';

vi.setConfig({ testTimeout: 90_000 });

const run = (cwd, ...flags) => node(cwd, [join(CHECKOUT, 'node_modules/vitest/vitest.mjs'), 'run', ...flags]);
const cli = (cwd, ...args) => node(cwd, [join(CHECKOUT, 'bin/mihawk.js'), ...args]);

function withTests(tests, files = {}, url = undefined) {
  const environmentOptions = JSON.stringify({ jsdom: { url }, happyDOM: { url } });
  return linkedProject({
    ...files,
    'vitest.config.mjs': `export default { test: { server: { deps: { external: [/\\/dist\\//] } }, environmentOptions: ${environmentOptions} } };`,
    'a.test.mjs': `import { expect, test } from 'mihawk/vitest';
      const load = async (mock, path) => (await fetch(mock.url + path)).json();
      ${tests}`,
  });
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

it('warns of a test that passed with an unused mock and an unmatched request', async () => {
  const { root } = withTests(`
    import { vi } from 'vitest';
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    test('slip', async ({ mock }) => {
      await mock.get('/users', { status: 500 });
      expect((await fetch(mock.url + '/user')).ok).toBe(false);
    });
    test('spare', async ({ mock }) => void (await mock.get('/users', { status: 500 })));
    test('warned', () => expect(warn.mock.calls).toEqual([[expect.stringMatching(/"slip":[^]*user [^]*never used/)]]));`);
  expect(await run(root)).toContain('3 passed');
});

it.each(['jsdom', 'happy-dom'])('under %s, the page reaches the scope of its test', async (environment) => {
  expect(await run(join(CHECKOUT, 'examples/vitest'), '--environment', environment)).toContain('2 passed');
  const real = await serverWith('real', '"real"');
  const { root } = withTests(
    `import { vi } from 'vitest';
     const json = async (...args) => (await fetch(...args)).json();
     const xhr = (url, body) => new Promise((resolve, reject) => {
       const request = Object.assign(new XMLHttpRequest(), { onload: () => resolve(request.responseText), onerror: reject });
       request.open('POST', url);
       request.setRequestHeader('content-type', 'application/json');
       request.send(body);
     });
     const hosted = test.extend({ mihawkHosts: ['api.example.test'] });
     test('relative', async ({ mock }) => {
       await mock.get('/a/me', { json: 1 });
       history.pushState({}, '', '/a/page');
       expect([await json('me'), await json(new Request('/a/me')), await json(location.origin + '/a/me')]).toEqual([1, 1, 1]);
       expect(await xhr('/echo', '[2]')).toBe('[2]');
     });
          test('an upload, and a call that is still open at the end', async ({ mock }) => {
       await mock.post('/upload', (req) => [req.body, req.files.photo.originalFilename, String(req.files.photo.buffer)]);
       const body = new FormData();
       body.append('a', '1');
       body.append('photo', new File(['bytes'], 'é.txt'));
       expect(await json('/upload', { method: 'POST', body })).toEqual([{ a: '1' }, 'é.txt', 'bytes']);
       await mock.all('/hang', { fault: 'hang' });
       if (!window.happyDOM) void [fetch('/hang'), xhr('/hang', '1'), await mock.waitFor('POST /hang')];
     });
test('a miss goes on', async ({ mock }) => {
       expect(await json('/real')).toBe('real');
       expect(await mock.requests()).toHaveLength(1);
     });
     hosted('other hosts', async ({ mock }) => {
       expect(await xhr('https://api.example.test/echo', '[3]')).toBe('[3]');
       await mock.verify('POST /echo', { times: 1 });
     });
     hosted.concurrent.for([1, 2, 3])('concurrent %s', async (number, { mock }) => {
       await mock.get('/who', { json: number, delay: 20 });
       expect([await json('/who'), await json('https://api.example.test/who')]).toEqual([number, number]);
     });
     test('fake timers', async ({ mock }) => {
       vi.useFakeTimers({ now: 0 });
       await mock.get('/late', { json: 4, delay: 20 });
       const waiting = mock.waitFor('GET /late');
       const late = json('/late');
       await waiting;
       if (!window.happyDOM) expect(vi.getTimerCount()).toBe(0);
       await vi.runAllTimersAsync();
       expect([await late, Date.now() < 1000]).toEqual([4, true]);
       vi.useRealTimers();
     });`,
    { 'mocks/data/POST/echo.ts': 'export default (_: unknown, req: { body: unknown }) => req.body' },
    real.url,
  );
  expect(await run(root, '--environment', environment)).toContain('8 passed');
});

it('fails a strict test for an unmatched request, and says what came nearest', async () => {
  const { root } = withTests(
    `const strict = test.extend({ mihawkStrict: true });
     strict('good', async ({ mock }) => void (await load(mock, '/users')));
     strict('port', async ({ mock }) => void (await load(mock, '/userz')));
     strict('page', async ({ mock }) => void (await fetch('/user').catch(() => {})));
     test('lenient', async ({ mock }) => void (await load(mock, '/userz')));`,
    { 'mocks/data/GET/users.json': [] },
    (await serverWith('other', 1)).url,
  );
  const output = await run(root, '--environment', 'jsdom').catch(({ message }) => message);
  expect(output).toMatch(/"port":\n {2}GET \S+\/userz \(404\)\n {4}no mock; nearest is \S*users.json/);
  expect(output).toMatch(/"page":\n {2}GET \S+\/user \(passed on\)\n {4}no mock; nearest is \S*users.json/);
  expect(output).toMatch(/2 failed.*2 passed/);
});

it('`mihawk unused` lists what no worker of a run has used', async () => {
  const { root } = withTests(
    `test('a', async ({ mock }) => void (await load(mock, '/a'), await load(mock, '/one')));`,
    {
      'b.test.mjs': `import { test } from 'mihawk/vitest'; test('b', async ({ mock }) => void (await fetch(mock.url + '/b')));`,
      'mocks/data/GET/a.json': 1,
      'mocks/data/GET/a@empty.json': 1,
      'mocks/data/GET/b.ts': `import shared from './shared.json'; export default () => shared;`,
      'mocks/data/GET/shared.json': 1,
      'mocks/data/POST/c.json': 1,
      'mocks/rules/r.json': ['/one', '/two'].map((path) => ({ title: 'twin', when: { path }, reply: { json: 1 } })),
    },
  );
  vi.stubEnv('MIHAWK_USAGE', '1');
  onTestFinished(() => void vi.unstubAllEnvs());
  await run(root, '--maxWorkers', '2');
  const failure = await cli(root, 'unused', '--json').catch(({ message }) => message);
  expect([...failure.matchAll(/"source": "(.*)"/g)].map(([, source]) => source)).toEqual([
    'data/GET/a@empty.json',
    'data/POST/c.json',
    'rules/r.json#2',
  ]);
  await cli(root, 'unused', '--clear');
  const server = await startMihawk({ mockDir: project({ 'data/GET/x.json': 1 }).root });
  await expect(cli(root, 'unused', '--url', server.url)).rejects.toThrow(/data\/GET\/x.json +GET \/x/);
  await fetch(`${(await server.scope()).url}/x`);
  expect(await cli(root, 'unused', '--url', server.url)).toContain('Every file and rule was used');
  await server.close();
  await expect(cli(root, 'unused', '--port', new URL(server.url).port)).rejects.toThrow('MIHAWK_USAGE=1');
});
