import { expect, test } from 'vitest';
import { watched } from '../support/reloading';

test('broken routes are reported, and the last good ones keep serving', async () => {
  const app = await watched({ 'mocks/routes.json': { '/x': 'GET/a' }, 'mocks/data/GET/a.json': [1] });
  await app.answers('/x', [1]);
  app.write('mocks/routes.json', '{\n"/x" "GET/a"}');
  await app.prints(/mocks\/routes.json:2.*\s+The last good version/);
  expect((await app.get('/x')).json).toEqual([1]);
  app.write('mocks/routes.json', { '/y': 'GET/a' });
  await app.answers('/y', [1]);
});

test('broken middleware is reported, and the last good one keeps serving', async () => {
  const middleware = (n) => `export default (ctx) => { ctx.body = [${n}]; };`;
  const app = await watched({ 'mocks/middleware.ts': middleware(1) });
  await app.answers('/x', [1]);
  app.write('mocks/middleware.ts', '\nexport default (;');
  await app.prints(/mocks\/middleware.ts:2.*\s+The last good version/);
  expect((await app.get('/x')).json).toEqual([1]);
  app.write('mocks/middleware.ts', middleware(2));
  await app.answers('/x', [2]);
});

test.each([
  ["setTimeout(() => { throw new Error('late'); })", /a\.ts:2:\d+: late/],
  ["Promise.reject(new Error('lost'))", /a\.ts:2:\d+: lost/],
  ['Promise.reject(Object.create(null))', /Nothing caught this/],
])('the server outlives %s', async (code, logged) => {
  const app = await watched({ 'mocks/data/GET/a.ts': `export default () => {\n${code};\nreturn [1]; };` });
  await app.answers('/a', [1]);
  await app.prints(logged);
  expect((await app.get('/a')).json).toEqual([1]);
});
