import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const preflight = {
  origin: 'http://localhost:3000',
  'access-control-request-method': 'PATCH',
  'access-control-request-headers': 'x-a',
};

test.each(['/a', '/broken', '/missing', '/%zz'])('%s echoes each origin', async (path) => {
  const { get } = await serve({ 'data/GET/a.json': [], 'data/GET/broken.json': '{' });
  for (const origin of ['http://localhost:3000', 'http://localhost:3001']) {
    expect((await get(path, { origin })).headers).toMatchObject({
      'access-control-allow-origin': origin,
      'access-control-allow-credentials': 'true',
      vary: 'Origin',
    });
  }
  expect((await get(path)).headers['access-control-allow-origin']).toBe('*');
});

test('a preflight passes ANY files and middleware that refuses', async () => {
  const { send } = await serve({ 'data/ANY/a.json': [], 'middleware.js': 'export default (ctx) => ctx.throw(401)' });
  expect(await send('OPTIONS', '/a', undefined, preflight)).toMatchObject({
    status: 204,
    headers: { 'access-control-allow-methods': 'PATCH', 'access-control-allow-headers': 'x-a' },
  });
});

test('an OPTIONS mock beats the preflight', async () => {
  const { send } = await serve({ 'data/OPTIONS/a.meta.json': { status: 403 } });
  expect((await send('OPTIONS', '/a', undefined, preflight)).status).toBe(403);
});

test('the page can read the headers that logic sets', async () => {
  const { get } = await serve({
    'data/GET/a.js': 'export default (_, { ctx }) => ctx.set({ "X-Token": "t", Location: "/b" })',
  });
  const exposed = (await get('/a', { origin: preflight.origin })).headers['access-control-expose-headers'];
  expect(exposed.split(', ')).toEqual(expect.arrayContaining(['x-token', 'location', 'x-mihawk-source']));
});

test('cors: false adds nothing', async () => {
  const { headers } = await (await serve({}, { cors: false })).send('OPTIONS', '/a', undefined, preflight);
  expect(Object.keys(headers).filter((name) => name.startsWith('access-control'))).toEqual([]);
});
