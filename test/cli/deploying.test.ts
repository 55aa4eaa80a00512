import { once } from 'node:events';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../dist/index.js';
import { runCli, startCli } from '../support/cli';
import { call } from '../support/http';
import { project } from '../support/project';
import { serve } from '../support/serve';

const FILES = { 'mocks/data/GET/a.json': { a: 1 } };

test('the environment gives the token and the port, and a flag beats it', async () => {
  const { root } = project({ ...FILES, '.mihawkrc.json': { controlToken: 'file' } });
  const env = { MIHAWK_CONTROL_TOKEN: 'secret', MIHAWK_PORT: '1' };
  const server = await startCli(root, [], { env });
  const asking = async (token) =>
    (await server.get('/__mihawk/api/rules', { host: 'mock.example', authorization: `Bearer ${token}` })).status;
  expect([await asking('secret'), await asking('file')]).toEqual([200, 403]);
  const { port } = new URL(server.url);
  const second = await runCli(root, ['--host', '127.0.0.1'], { env: { MIHAWK_PORT: port } });
  expect(second.stderr).toContain(`Port ${port} is already in use`);
  expect((await runCli(root, ['routes'], { env: { MIHAWK_PORT: 'x' } })).stderr).toContain('Invalid MIHAWK_PORT');
  expect((await runCli(root, ['routes'], { env: { MIHAWK_PORT: 'tcp://10.0.0.1:8888' } })).code).toBe(0);
});

test('anybody may ask whether it is ready, and learns nothing else', async () => {
  const { url, mock } = await serve();
  const { status, json } = await call(url, '/__mihawk/ready', { headers: { host: 'mock.example' } });
  expect([status, json, await mock.requests()]).toEqual([200, { ready: true }, []]);
});

test('readOnly writes nothing, and says so to whoever asks it to', async () => {
  const folder = project({
    ...FILES,
    'mocks/data/POST/up.js': 'module.exports = (data, req) => req.files.f.filepath',
    'mocks/data/GET/code.ts': 'export default (): number => 1',
  });
  await runCli(folder.root, ['types']);
  folder.write('mocks/data/GET/b.json', {});
  const [before, temporary] = [folder.files().map(folder.read), project()];
  const env = {
    MIHAWK_USAGE: '1',
    MIHAWK_HOME: temporary.root,
    TMPDIR: temporary.root,
    XDG_CACHE_HOME: temporary.root,
  };
  const server = await startCli(folder.root, ['--read-only', '--auto-create'], { env });
  expect([(await server.get('/missing')).status, (await server.get('/code')).text]).toEqual([404, '1']);
  const [{ id }] = await (await connect(server.url)).requests();
  const { files } = (await server.get('/__mihawk/api/files?source=data/GET/a.json')).json;
  const { file, version } = files.find(({ role }) => role === 'data');
  const form = new FormData();
  form.set('f', new Blob(['a']), 'a.txt');
  const refusals = [
    (await server.post('/__mihawk/api/mocks', { request: id })).text,
    (await server.send('PUT', '/__mihawk/api/files', { files: [{ file, version, text: '1' }] })).text,
    await (await fetch(`${server.url}/up`, { method: 'POST', body: form })).text(),
    (await runCli(folder.root, ['--read-only', '--persist-state'])).stderr,
    (await runCli(folder.root, ['--read-only', '--https'])).stderr,
    (await runCli(folder.root, ['--read-only', '--proxy', server.url, '--proxy-mode', 'record'])).stderr,
  ];
  for (const text of refusals) expect(text).toContain('readOnly');
  await server.stop();
  expect([folder.files().map(folder.read), temporary.files()]).toEqual([before, []]);
});

test('the JSON log has one object a line, whatever a request holds', async () => {
  const { root } = project({ ...FILES, 'mocks/data/GET/bad.json': '{' });
  const server = await startCli(root, ['--log-format', 'json']);
  await Promise.all([server.get('/a?q=%22%0A'), server.get('/bad')]);
  const lines = (await server.stop()).output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const time = expect.stringMatching(/^\d{4}-.*Z$/);
  expect(lines).toEqual(
    expect.arrayContaining([
      expect.objectContaining({
        time,
        level: 'info',
        method: 'GET',
        url: '/a?q=%22%0A',
        status: 200,
        source: 'data/GET/a.json',
      }),
      { time, level: 'error', message: expect.stringContaining('bad.json') },
    ]),
  );
});

test.skipIf(process.platform === 'win32')(
  'SIGTERM lets requests finish, and waits for none that never would',
  async () => {
    const folder = project({
      ...FILES,
      'mocks/data/GET/slow.js': `module.exports = async () => {
      while (!require('node:fs').existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 10));
      return 'done';
    }`,
      'mocks/data/GET/hang.meta.json': { fault: 'hang' },
      'mocks/data/WS/feed.json': {},
    });
    const server = await startCli(folder.root, ['--limits', '{drainMs: 600000}']);
    const mock = await connect(server.url);
    await Promise.all([mock.on('request', () => {}), mock.breakpoint('/a')]);
    const socket = new WebSocket(`${server.url.replace('http', 'ws')}/feed`);
    const closed = once(socket, 'close');
    const replies = Promise.allSettled(['/slow', '/a', '/hang'].map((path) => server.get(path)));
    await expect.poll(() => mock.requests()).toHaveLength(4);
    const ended = server.stop('SIGTERM');
    expect((await closed)[0]).toBe(1001);
    await expect(server.get('/a')).rejects.toThrow();
    folder.write('go', '');
    expect((await replies).map(({ value }) => value?.text)).toEqual(['done', '{"a":1}', undefined]);
    expect((await ended).code).toBe(0);
    await mock.close();
  },
);
