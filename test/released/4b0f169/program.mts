// What this release added. All that earlier ones had is in their programs.
import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import {
  type BrowserOptions,
  connect,
  type MiddlewareOptions,
  middleware,
  type Options,
  startMihawk,
  type When,
} from 'mihawk';
import { intercept } from 'mihawk/intercept';
import { mihawk } from 'mihawk/vite';

mkdirSync('mocks');
const backend = await startMihawk();
const afterLogin: When = { path: '/me', after: 'POST /login' };
await backend.post('/login', { json: 'in' });
await backend.get('/me', { json: 'stranger' });
await backend.get(afterLogin, { json: 'Ada' });
await backend.get({ path: '/me', after: { method: 'POST', path: '/login', times: 2 } }, { json: 'again' });

async function visit(url: string): Promise<unknown[]> {
  const me = async () => (await fetch(`${url}/me`)).json();
  const logIn = () => fetch(`${url}/login`, { method: 'POST' }).then((reply) => reply.text());
  return [await me(), await logIn().then(me), await logIn().then(me)];
}

const options: Options = { proxy: { target: backend.url, envProxy: false }, origins: ['app.example'] };
const mock = await startMihawk(options);
await mock.startRecording({ mode: 'capture', as: 'visit' });
assert.deepEqual(await visit(mock.url), ['stranger', 'Ada', 'again']);
await Promise.all([mock.stopRecording(), backend.close()]);
await mock.scenario('visit');

const remote = await connect(mock.url);
const { restore } = await intercept(remote, { hosts: 'api.test' });
assert.deepEqual(await visit('https://api.test'), ['stranger', 'Ada', 'again']);
restore();

await mock.graphql({ operation: 'User', variables: { id: 7 } }, { data: { name: 'Ada' } });
const asked = { query: 'query User($id: Int) { name(id: $id) }', variables: { id: 7 } };
const posted = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(asked) };
assert.deepEqual(await (await fetch(`${mock.url}/graphql`, posted)).json(), { data: { name: 'Ada' } });
await mock.verify({ operation: 'User' }, { times: 1 });

await mock.clearRequests();
assert.deepEqual([await mock.requests(), typeof (await mock.config()).mockDir], [[], 'string']);
await Promise.all([remote.close(), mock.close()]);

const overlay: MiddlewareOptions = { unmatched: 'next-unless-mocked' };
await middleware(overlay).mock.close();

const inBuild: BrowserOptions = {
  unmatched: 'error',
  scenario: 'a',
  delay: 1,
  persistState: true,
  base: '/',
  logLevel: 'silent',
};
assert.equal(mihawk({ inBuild }).name, 'mihawk');
console.log('done');
