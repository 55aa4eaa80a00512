import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const withMeta = async (meta) => (await serve({ 'data/GET/a.json': [1], 'data/GET/a.meta.json': meta })).get('/a');

test('a meta gives status, headers and cookies', async () => {
  const cookies = { a: 'b c', d: { value: 'e', expires: '2099-01-01T00:00:00Z' } };
  const reply = await withMeta({ status: 201, headers: { 'X-A': 'b' }, cookies, delay: 1 });
  expect(reply).toMatchObject({ status: 201, json: [1], headers: { 'x-a': 'b' } });
  expect(reply.headers['set-cookie']).toEqual([
    'a=b%20c; Path=/',
    'd=e; Path=/; Expires=Thu, 01 Jan 2099 00:00:00 GMT',
  ]);
});

test('null removes a cookie, with Secure where its name demands it', async () => {
  const reply = await withMeta({ cookies: { a: null, '__Host-b': null } });
  expect(reply.headers['set-cookie']).toEqual(['a=; Max-Age=0; Path=/', '__Host-b=; Max-Age=0; Path=/; Secure']);
});

test.each([204, 304])('%i has no body', async (status) => {
  const reply = await withMeta({ status });
  expect(reply).toMatchObject({ status, text: '' });
  expect(reply.headers['content-length']).toBeUndefined();
});

test.each([{ status: 'ok' }, { stauts: 201 }, { headers: { a: 'b\nc' } }, '{'])(
  'the meta %j is a 500',
  async (meta) => {
    expect(await withMeta(meta)).toMatchObject({
      status: 500,
      json: { file: expect.stringMatching(/a\.meta\.json$/) },
    });
  },
);

test('a meta alone is a route', async () => {
  const { get } = await serve({ 'data/GET/old.meta.json': { status: 301, headers: { location: '/new' } } });
  expect(await get('/old')).toMatchObject({ status: 301, text: '', headers: { location: '/new' } });
});
