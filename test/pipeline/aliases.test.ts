import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const files = {
  'data/GET/t.json': ['t'],
  'data/GET/t.js': 'export default (d, r) => [...d, r.path]',
  'data/GET/p.json': ['p'],
};

test.each(['./GET/t', 'GET/t', '/GET/t', 'GET/t.json'])(
  'the target %s wins over a real file and runs its logic',
  async (target) => {
    const { get } = await serve({ ...files, 'routes.json': { '/p': target } });
    expect((await get('/p')).json).toEqual(['t', '/p']);
  },
);

test.each([
  ['* /q', 'POST /q', 200],
  ['* /q/r', 'POST /q/r', 200],
  ['{GET,PUT} /q', 'PUT /q', 200],
  ['{GET,PUT} /q', 'POST /q', 404],
  ['/deep/**', 'GET /deep/a/.b', 200],
  ['GET /q/*', 'HEAD /q/1', 200],
  ['GET /q/*', 'GET /q/1/2', 404],
  ['/用户', 'GET /%E7%94%A8%E6%88%B7', 200],
])('the key %s gives %s a %i', async (glob, request, status) => {
  const { send } = await serve({ ...files, 'routes.cjs': `module.exports = ${JSON.stringify({ [glob]: 'GET/t' })}` });
  expect((await send(...request.split(' '))).status).toBe(status);
});

test('the first match wins, and an empty value keeps the default', async () => {
  const routes = Buffer.from("\uFEFF{ // note\r\n'/p': '', '/*': '../shared/x', }", 'utf16le');
  const { get } = await serve({ ...files, 'shared/x.json': ['x'], 'routes.json': routes });
  expect([(await get('/p')).json, (await get('/z')).json]).toEqual([['p'], ['x']]);
});

test.each(['/a/[z-a]*', '/a/{b,c/*'])('the glob %s, which could match nothing, is refused', async (glob) => {
  const aliased = await serve({ ...files, 'routes.json': { [glob]: 'GET/t' } });
  expect((await aliased.get('/__mihawk/api/problems')).text).toContain('valid glob');
  const { post } = await serve();
  const refusal = await post('/__mihawk/api/rules', { when: { path: glob }, reply: {} });
  expect(refusal).toMatchObject({ status: 400, text: expect.stringContaining('valid glob') });
});
