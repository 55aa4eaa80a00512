const { join } = require('node:path');
const { startMihawk } = require('../../..');

let mock;
beforeAll(async () => {
  mock = await startMihawk({ mockDir: join(__dirname, 'mocks') });
});
afterAll(() => mock.close());

test('TypeScript logic answers', async () => {
  const response = await fetch(`${mock.url}/hello?name=Ada`);
  expect(await response.json()).toEqual({ message: 'Hello', to: 'Ada' });
});

test('a rule answers, and is verified', async () => {
  await mock.post({ path: /^\/users$/, body: { name: 'Ada' } }, (req) => ({ id: 1, ...req.body }));
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"name":"Ada"}' };
  expect(await (await fetch(`${mock.url}/users`, init)).json()).toEqual({ id: 1, name: 'Ada' });
  await mock.verify('POST /users', { times: 1 });
});
