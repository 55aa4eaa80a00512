import Hapi from '@hapi/hapi';
import Hapi20 from 'hapi20';
import { describe, expect, onTestFinished, test } from 'vitest';
import { plugin } from '../../src/hosts/hapi';
import { client } from '../support/http';
import { project } from '../support/project';

describe.each([
  [21, Hapi],
  [20, Hapi20],
])('hapi %i', (_version, hapi) => {
  async function start(routes, options = {}, settings = {}) {
    const folder = project({ 'data/GET/file.json': [1], 'data/POST/echo.js': 'module.exports = (_, req) => req.body' });
    const server = hapi.server({ host: '127.0.0.1', port: 0, ...settings });
    await server.register({ plugin, options: { mockDir: folder.root, ...options } });
    for (const [path, mihawk] of Object.entries(routes))
      server.route({ method: 'GET', path, handler: () => ['real'], options: { plugins: { mihawk } } });
    await server.start();
    onTestFinished(() => server.stop());
    return { server, folder, get: (path) => client(server.info.uri).get(path) };
  }

  test('the mocks and their rules outlive stop() and start()', async () => {
    const { server, folder, get } = await start({ '/file': undefined });
    await server.plugins.mihawk.mock.get('/rule', { json: [3] });
    await server.stop();
    folder.write('data/GET/file.json', [2]);
    await server.start();
    expect([(await get('/file')).json, (await get('/rule')).json]).toEqual([[2], [3]]);
  });

  test("a route's rules answer whatever hapi routes there, with its params", async () => {
    const rules = { reply: (req) => req.params };
    const paths = ['/img/file{id}.png', '/all/{rest*}', '/two/{pair*2}', '/Books/{id?}'];
    const router = { isCaseSensitive: false, stripTrailingSlash: true };
    const { get } = await start(Object.fromEntries(paths.map((path) => [path, { rules }])), {}, { router });
    const asked = ['/img/file7.png', '/all/a/b%20c', '/all', '/two/a/b', '/BOOKS/X/', '/books'];
    expect((await Promise.all(asked.map((path) => get(path)))).map(({ json }) => json)).toEqual([
      { id: '7' },
      { rest: 'a/b c' },
      {},
      { pair: 'a/b' },
      { id: 'X' },
      {},
    ]);
  });

  test('inject() works', async () => {
    const { server } = await start({});
    const [got, posted] = [
      await server.inject('/file'),
      await server.inject({ method: 'POST', url: '/echo', payload: { a: 1 } }),
    ];
    expect([JSON.parse(got.payload), JSON.parse(posted.payload)]).toEqual([[1], { a: 1 }]);
  });

  test('"next-unless-mocked" refuses only where there are mocks and none matches', async () => {
    const rules = { when: { query: { id: '1' } }, reply: { json: [1] } };
    const { server, get } = await start(
      { '/mocked': { rules }, '/plain': undefined },
      { unmatched: 'next-unless-mocked' },
    );
    await server.plugins.mihawk.mock.get({ path: '/ruled', query: { id: '1' } }, { json: [1] });
    const replies = await Promise.all(['/mocked?id=1', '/mocked?id=2', '/ruled', '/plain'].map((path) => get(path)));
    expect(replies.map(({ status }) => status)).toEqual([200, 422, 422, 200]);
  });
});
