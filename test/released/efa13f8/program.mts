// What this release added. All that earlier ones had is in their programs.
import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { connect, type MiddlewareOptions, middleware, type Options, startMihawk, type When } from 'mihawk';
import { intercept } from 'mihawk/intercept';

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

await mock.clearRequests();
assert.deepEqual([await mock.requests(), typeof (await mock.config()).mockDir], [[], 'string']);
await Promise.all([remote.close(), mock.close()]);

const overlay: MiddlewareOptions = { unmatched: 'next-unless-mocked' };
await middleware(overlay).mock.close();
console.log('done');
