import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';

const ROOT = join(import.meta.dirname, '..', '..');

test('the example passes check', async () => {
  expect(await runCli(ROOT, ['check'])).toMatchObject({
    code: 0,
    output: expect.stringMatching(/^Checked \d+ routes: no errors/),
  });
});

test('the example shop lists, filters and finds products', async () => {
  const { get } = await startCli(ROOT);
  expect((await get('/api/products?category=desk')).json.map(({ id }) => id)).toEqual([3, 4]);
  expect((await get('/api/products/2')).json.name).toBe('Pour-over kettle');
  expect((await get('/api/products/99')).status).toBe(404);
  expect((await get('/api/v2/categories')).json).toHaveLength(3);
  expect((await get('/images/logo.svg')).headers).toMatchObject({
    'content-type': 'image/svg+xml',
    'x-shop-version': '2',
  });
});

test('the example shop has a login, a cart and scenarios', async () => {
  const { get, post } = await startCli(ROOT);
  expect((await get('/api/me')).status).toBe(401);
  const [cookie] = (await post('/api/login', { email: 'demo@example.com', password: 'demo' })).headers['set-cookie'];
  expect((await get('/api/me', { cookie })).json.name).toBe('Demo Shopper');
  expect((await post('/api/cart', { productId: 4 })).status).toBe(409);
  await post('/api/cart', { productId: 3 });
  expect((await get('/api/cart')).json.total).toBe(3950);
  expect((await get('/api/cart', { 'x-mihawk-scenario': 'empty' })).json).toEqual({ items: [], total: 0 });
  expect((await get('/api/products', { 'x-mihawk-scenario': 'error' })).status).toBe(503);
});

test('the example shop streams a chat completion', async () => {
  const { text } = await (await startCli(ROOT)).post('/api/assistant/completions');
  const events = text
    .trim()
    .split('\n\n')
    .map((event) => event.slice('data: '.length));
  expect(events.pop()).toBe('[DONE]');
  expect(events.map((event) => JSON.parse(event).choices[0].delta.content ?? '').join('')).toBe(
    'The stoneware mug is safe in the dishwasher.',
  );
});
