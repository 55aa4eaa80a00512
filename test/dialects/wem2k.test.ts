import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const UPDATE = '/wem2k/v1/update';

test('mocks match exactly and answer once, in order', async () => {
  const { post } = await serve();
  for (const status of ['201', 202]) {
    const mock = { method: 'post', path: '/a?b=1', body: { c: 1 }, status, response: { ok: true } };
    expect((await post(UPDATE, JSON.stringify(mock))).status).toBe(204);
  }
  expect((await post('/a?b=1&d=1', { c: 1 })).status).toBe(404);
  expect((await post('/a?b=1', { c: 1, d: 1 })).status).toBe(404);
  expect(await post('/a?b=1', { c: 1 })).toMatchObject({ status: 201, json: { ok: true } });
  for (const status of [202, 404]) expect((await post('/a?b=1', { c: 1 })).status).toBe(status);
});

test.each(['{', '', '{"path":"/a"}', '{"path":"/a","method":"GET","status":"7"}'])('%j is a 422', async (body) => {
  const { post } = await serve();
  expect(await post(UPDATE, body)).toMatchObject({ status: 422, json: { message: expect.any(String) } });
});
