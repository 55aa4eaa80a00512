import { expect, test } from 'vitest';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const API = '/__mihawk/api';

test('a status is forced on one route, a resource’s items too, and cleared', async () => {
  const { get, send } = await serve({
    'data/GET/u.json': [{ id: 1 }],
    'data/GET/u.meta.json': { resource: true },
    'data/GET/u/me.json': 1,
  });
  expect((await send('PUT', `${API}/overrides`, { route: 'GET /u', status: 500, delay: 1 })).json).toEqual([
    { route: 'GET /u', status: 500, delay: 1 },
  ]);
  expect([(await get('/u')).source, (await get('/u/1')).status, (await get('/u/me')).status]).toEqual([
    'override',
    500,
    200,
  ]);
  expect((await send('PUT', `${API}/overrides`, { route: 'GET /u', status: null, delay: null })).json).toEqual([]);
  expect((await get('/u')).status).toBe(200);
});

test('a miss and a proxied reply become files, once', async () => {
  const backend = await upstream(() => ({ token: 'secret-value' }));
  const { get, post, folder } = await serve({}, { proxy: { target: backend.url, paths: '/real' } });
  await get('/missing');
  await get('/real?a=1', { origin: 'http://localhost:3000' });
  const ids = (await get(`${API}/requests?brief=true`)).json.map(({ id }) => id);
  for (const status of [201, 409])
    for (const request of ids) expect((await post(`${API}/mocks`, { request })).status).toBe(status);
  expect([(await get('/missing')).status, (await get('/real?a=1')).json]).toEqual([200, { token: 'REDACTED' }]);
  expect(folder.json('data/GET/real.meta.json').headers).toBeUndefined();
  expect((await get(`${API}/requests/${ids[1]}`)).json.query).toEqual({ a: '1' });
});

test('problems name the file and its route', async () => {
  const { get } = await serve({ 'data/GET/a.json': 1, 'data/GET/a.meta.json': '\n{' });
  expect((await get(`${API}/problems`)).json).toMatchObject([{ level: 'error', line: 2, source: 'data/GET/a.json' }]);
});
