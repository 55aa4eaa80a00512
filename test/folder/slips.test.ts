// Mistakes that people make, and features that meet.
import { gzipSync } from 'node:zlib';
import Hapi from '@hapi/hapi';
import { expect, test } from 'vitest';
import { plugin } from '../../dist/hosts/hapi.js';
import { runCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const TODOS = { 'data/GET/todos.json': [{ id: 1 }, { id: 2 }], 'data/GET/todos.meta.json': { resource: true } };

test.each(['fallback', 'record'])(
  'middleware sees a compressed, streamed reply as JSON in mode %s',
  async (proxyMode) => {
    const backend = await upstream((_request, res) =>
      res.writeHead(200, { 'content-type': 'application/json', 'content-encoding': 'gzip' }).end(gzipSync('{"a":1}')),
    );
    const middleware = 'module.exports = async (ctx, next) => { await next(); ctx.body = { data: ctx.body }; }';
    const { get, folder } = await serve({ 'middleware.js': middleware }, { proxy: backend.url, proxyMode });
    expect([(await get('/a')).json, (await get('/a')).json]).toEqual([{ data: { a: 1 } }, { data: { a: 1 } }]);
    expect(folder.files().includes('data/GET/a.json')).toBe(proxyMode === 'record');
  },
);

test('an alias passes what its wildcards took to a param, and reaches a resource', async () => {
  const routes = { '* /people/*': 'GET/users/[id]', '/v1/**': 'GET/[...path]' };
  const { get, send, folder } = await serve({
    ...TODOS,
    'routes.json': routes,
    'data/GET/users/[id].js': 'module.exports = (data, req) => req.params',
  });
  expect([(await get('/people/a%20b')).json, (await get('/v1/todos/2')).json]).toEqual([{ id: 'a b' }, { id: 2 }]);
  await send('DELETE', '/v1/todos/2');
  expect([(await get('/todos')).json, (await runCli(folder.root, ['check', '-d', '.'])).stdout]).toEqual([
    [{ id: 1 }],
    'Checked 2 routes: no errors.\n',
  ]);
});

test('a resource keeps the scope in its links, and refuses what it would misread', async () => {
  const { get, send } = await serve(TODOS);
  expect((await get('/__mihawk/scope/k/todos?_page=1&_limit=1')).headers.link).toContain(
    '/__mihawk/scope/k/todos?_page=2',
  );
  expect(
    (await send('PATCH', '/todos/1', '{"a":1}', { 'content-type': 'application/x-www-form-urlencoded' })).json.error,
  ).toContain('Content-Type: application/json');
  expect((await get('/todos/1?_expand=user')).status).toBe(400);
});

test('a count that is no object, an unknown event and an unreturned reply are errors', async () => {
  const { mock, get } = await serve({
    'data/GET/a.js': 'module.exports = (data, req, { reply }) => { reply({ status: 404 }) }',
  });
  expect((await get('/a')).json.error).toContain('return reply(');
  await expect(mock.verify('GET /a', 5)).rejects.toThrow('such as { times: 1 }');
  await expect(mock.on('paused', () => {})).rejects.toThrow('Accepted: request');
});

test('check names files that nothing reads, or that mean something else than they seem to', async () => {
  const names = [
    'data/GET/a/{id}.json',
    'GET/b.json',
    'middlewares.ts',
    'route.json',
    'rules.json',
    'rules/y.yaml',
    'data/middleware.ts',
    'data/GET/c.tsx',
    'data/POST/todos.json',
  ];
  const folder = project({
    ...TODOS,
    ...Object.fromEntries(names.map((name) => [name, '1'])),
    'routes.json': { '/x/[id]': 'GET/todos' },
    'middleware.js': 'module.exports = (req, res, next) => next()',
  });
  const { stdout } = await runCli(folder.root, ['check', '-d', '.']);
  for (const name of [...names, 'routes.json']) expect(stdout).toContain(`warning ${name.replace('/b.json', '')}:1`);
  expect(stdout).toContain('needs `fn.isExpress = true`');
});

test('no file is created behind a rule, and new keeps to the param name that is there', async () => {
  const files = {
    'rules/r.json': { when: { method: 'POST', path: '/login', body: { ok: true } }, reply: {} },
    'data/GET/users/[id].json': 1,
  };
  const { post, folder } = await serve(files, { autoCreate: true });
  expect((await post('/login', { ok: false })).status).toBe(404);
  expect((await runCli(folder.root, ['new', 'GET /users/:userId/posts', '-d', '.'])).stdout).toContain(
    'users/[id]/posts.json',
  );
});

test('an empty type sends none, through middleware too', async () => {
  const { get } = await serve({
    'data/GET/a.txt': 'a',
    'data/GET/a.txt.meta.json': { type: '' },
    'middleware.js': 'module.exports = (ctx, next) => next()',
  });
  expect((await get('/a.txt')).headers['content-type']).toBeUndefined();
});

test('hapi’s inject reaches a mock', async () => {
  const server = Hapi.server();
  await server.register({ plugin, options: { mockDir: project(TODOS).root } });
  expect((await server.inject('/todos/1')).payload).toBe('{"id":1}');
  expect((await server.inject({ method: 'POST', url: '/todos', payload: { a: 1 } })).payload).toBe('{"id":3,"a":1}');
  await server.plugins.mihawk.mock.close();
});
