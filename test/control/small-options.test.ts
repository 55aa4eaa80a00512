import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

test('the config is read back with no credential in it', async () => {
  const proxy = {
    target: 'http://ada:hunter2@localhost:1/?key=hunter2',
    headers: { authorization: 'hunter2' },
    hook: () => undefined,
  };
  const { mock, get } = await serve({}, { proxy, controlToken: 'hunter2', delay: 1 });
  expect(await mock.config()).toMatchObject({
    delay: 1,
    proxy: { hook: '[function]', headers: { authorization: '[hidden]' } },
  });
  expect((await get('/__mihawk/api/config')).text).not.toContain('hunter2');
});

test("a paused request comes with its variants' replies", async () => {
  const { mock, get } = await serve({
    'data/GET/a.json': [1],
    'data/GET/a@down.json': { error: 1 },
    'data/GET/a@down.meta.json': { status: 503 },
  });
  await mock.breakpoint('GET /a');
  await mock.on('pause', ({ id, replies }) => mock.resume(id, { json: replies }));
  expect((await get('/a')).json).toMatchObject({
    '': { status: 200, json: [1] },
    '@down': { status: 503, json: { error: 1 } },
  });
});

test('a body parser serves rules, logic and the journal', async () => {
  const bodyParsers = { 'application/*+csv': (bytes) => ({ cells: String(bytes).split(',') }) };
  const { mock, post } = await serve({}, { bodyParsers });
  await mock.post({ body: { cells: ['a', 'b'] } }, (req) => req.body);
  expect((await post('/a', 'a,b', { 'content-type': 'application/my+csv; v=1' })).json).toEqual({ cells: ['a', 'b'] });
  await mock.verify({ body: { cells: ['a', 'b'] } }, { times: 1 });
});

test("a rule's file is found under fileRoots", async () => {
  const { mock, get } = await serve({}, { fileRoots: project({ 'user.json': [1] }).root });
  await mock.get('/a', { file: 'user.json' });
  expect((await get('/a')).json).toEqual([1]);
});

test('mock code reads the config and writes to the verbose log, which a file keeps', async () => {
  const folder = project({
    'mocks/middleware.js':
      'module.exports = (ctx) => { ctx.mihawk.verbose("seen %d", 7); ctx.body = [ctx.mihawk.config.name]; }',
  });
  const server = await startCli(folder.root, [
    '--name',
    'shop',
    '--log-level',
    'verbose',
    '--log-file',
    'mocks/run.log',
  ]);
  expect((await server.get('/a')).json).toEqual(['shop']);
  const { stdout } = await server.stop();
  expect([stdout, folder.read('mocks/run.log')]).toEqual([expect.stringContaining('seen 7'), stdout]);
});

test('the Charles export has rules and forwarded paths too', async () => {
  const rules = [
    { when: { path: '/u/:id' }, reply: { proxy: 'http://localhost:1' } },
    { when: { path: 'http://api.test/f/**' }, reply: {} },
    { reply: {} },
  ];
  const { root } = project({ 'mocks/rules/r.json': rules });
  const { stdout, stderr } = await runCli(root, [
    'export',
    'charles',
    '--proxy',
    'http://localhost:1',
    '--proxy-path',
    '/api',
  ]);
  const mapped = [...stdout.matchAll(/<sourceLocation><host>(.*?)<\/host><path>(.*?)</g)].map(
    ([, host, path]) => host + path,
  );
  expect([mapped, stderr]).toEqual([
    ['api.test/f/*', '*/u/*', '*/api', '*/api/*'],
    expect.stringContaining('is left out'),
  ]);
});
