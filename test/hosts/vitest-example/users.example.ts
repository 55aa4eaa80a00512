import { expect, test } from 'mihawk/vitest';

test('the folder answers', async ({ mock }) => {
  expect(await (await fetch(`${mock.url}/hello?name=Ada`)).json()).toEqual({ message: 'Hello', to: 'Ada' });
});

test.concurrent.for(['Ada', 'Grace', 'Edsger'])('%s has a scope of their own', async (name, { mock }) => {
  await mock.get('/user', { json: { name } });
  expect(await (await fetch(`${mock.url}/user`)).json()).toEqual({ name });
  await mock.verify('GET /user', { times: 1 });
});
