const { startMihawk } = require('mihawk');
const { intercept } = require('mihawk/intercept');

let server;
let interception;

beforeAll(async () => {
  server = await startMihawk();
});
beforeEach(async () => {
  globalThis.mock = await server.scope();
  interception = await intercept(mock);
});
afterEach(async () => {
  interception.restore();
  await mock.close();
});
afterAll(() => server.close());
