import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const FILES = { 'data/GET/users.json': [], 'data/GET/users.meta.json': { resource: true } };
const named = (id) => ({ 'x-mihawk-scope': id });

test('header, cookie and prefix reach one scope, which begins on first use', async () => {
  const { get, post } = await serve(FILES);
  await post('/users', {}, named('a'));
  await post('/users', {}, { cookie: 'x=1; mihawk-scope=a' });
  expect((await post('/__mihawk/scope/a/users', {})).headers.location).toBe('/__mihawk/scope/a/users/3');
  expect([(await get('/users', named('a'))).json.length, (await get('/users')).json.length]).toEqual([3, 0]);
  expect((await get('/__mihawk/scope/a/__mihawk/api/requests')).json.map(({ path }) => path)).toEqual(
    Array(4).fill('/users'),
  );
  expect((await get('/users', named('no good'))).status).toBe(400);
});

test('named scopes are capped, apart from created ones', async () => {
  const { get, mock } = await serve(FILES, { limits: { namedScopes: 1, createdScopes: 1 } });
  await get('/users', named('a'));
  expect(await get('/users', named('b'))).toMatchObject({
    status: 429,
    json: { error: expect.stringContaining('limits.namedScopes') },
  });
  await mock.scope();
  await expect(mock.scope()).rejects.toThrow('limits.createdScopes');
});

test('an idle named scope expires into a 410, and a created one does not', async () => {
  const { get, post, mock } = await serve(FILES, { limits: { scopeIdleMs: 1 } });
  const kept = await mock.scope();
  await get('/users', named('a'));
  await expect
    .poll(async () => (await get('/__mihawk/api/scopes')).json.map(({ id }) => id))
    .toEqual(['default', kept.id]);
  expect(await get('/users', { ...named('a'), origin: 'http://localhost:3000' })).toMatchObject({
    status: 410,
    headers: { 'access-control-allow-origin': 'http://localhost:3000' },
  });
  expect((await post('/__mihawk/api/scopes', { id: 'a' })).status).toBe(201);
  expect((await get('/users', named('a'))).status).toBe(200);
});

test('no file is created for another scope', async () => {
  const { get, folder } = await serve({}, { autoCreate: true });
  expect([(await get('/x', named('a'))).status, folder.files()]).toEqual([404, []]);
});
