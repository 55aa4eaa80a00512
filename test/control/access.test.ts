import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect } from '../../dist/index.js';
import { checkOptions, mergeOptions } from '../../src/config/config';
import { requireAccess } from '../../src/control/access';
import { startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

const RULES = '/__mihawk/api/rules';

test.each([
  { origin: 'https://foreign.test' },
  { origin: 'http://localhost.foreign.test' },
  { origin: 'null' },
  { host: 'foreign.test' },
  { host: '127.0.0.1.foreign.test' },
  { 'sec-fetch-site': 'cross-site' },
])('%j gets 403 from control, even as a plain form post, while mocks stay open', async (headers) => {
  const { post, get, mock } = await serve({ 'data/GET/a.json': 1 });
  for (const prefix of ['', '/__mihawk/scope/x']) {
    const refused = await post(prefix + RULES, '{"reply":{}}', { 'content-type': 'text/plain', ...headers });
    expect([refused.status, refused.headers['access-control-allow-origin']]).toEqual([403, undefined]);
  }
  expect([await mock.rules(), (await get('/__mihawk/api/scopes')).json.length]).toEqual([[], 1]);
  expect((await get('/__mihawk/scope/x/a', headers)).json).toBe(1);
});

test('a page on localhost may use control', async () => {
  const { send } = await serve();
  const origin = 'http://localhost:3000';
  const preflight = await send('OPTIONS', RULES, undefined, { origin, 'access-control-request-method': 'DELETE' });
  expect(preflight).toMatchObject({
    status: 204,
    headers: { 'access-control-allow-origin': origin, 'access-control-allow-methods': 'DELETE' },
  });
});

test.each([
  [[], '172.17.0.1', 'localhost:8888', false],
  [['172.16.0.0/12'], '::ffff:172.17.0.1', 'localhost:8888', true],
  [['172.16.0.0/12'], '172.17.0.1', 'mocks:8888', false],
  [['172.16.0.0/12', 'mocks'], '172.17.0.1', 'mocks:8888', true],
  [['172.16.0.0/12', 'mocks'], '10.0.0.1', 'mocks:8888', false],
  [['mocks', '*'], '10.0.0.1', 'mocks', false],
  [['fd00::/8'], 'fd00::5', '[fd00::1]:8888', true],
])('with controlAllow %j, the peer %s at %s is let in: %s', (controlAllow, remoteAddress, host, isLetIn) => {
  const attempt = () =>
    requireAccess(
      { socket: { remoteAddress }, headers: { host } },
      mergeOptions(checkOptions({ controlAllow }).options),
    );
  if (isLetIn) expect(attempt).not.toThrow();
  else expect(attempt).toThrow('controlAllow');
});

test('the token opens control to any caller, and is never logged', async () => {
  const server = await startCli(project({ '.mihawkrc.json': { controlToken: 's3cret-token' } }).root, [
    '--log-level',
    'verbose',
    '--no-auto-create',
  ]);
  const ask = (token) => server.get(RULES, { host: 'foreign.test', authorization: `Bearer ${token}` });
  expect([(await ask('s3cret-token')).status, (await ask('s3cret-toke')).status]).toEqual([200, 403]);
  await server.get('/mock', { authorization: 'Bearer s3cret-token' });
  const { output } = await server.stop();
  expect([output.includes('/mock'), output.includes('s3cret')]).toEqual([true, false]);
});

test('a file sent over HTTP stays in the allowed folders, even through a link made later', async () => {
  const outside = project({ 'secret.txt': 'secret', 'open/a.txt': 'open' });
  const { url, get, folder } = await serve({ 'own.txt': 'own' }, { fileRoots: [outside.path('open')] });
  const mock = await connect(url);
  symlinkSync(outside.root, folder.path('link'), 'junction');
  for (const file of [outside.path('secret.txt'), 'link/secret.txt', `${outside.path('open')}/../secret.txt`, '../x']) {
    await expect(mock.get('/x', { file })).rejects.toThrow('fileRoots');
    await expect(mock.setSettings({ fallback: { file } })).rejects.toThrow('fileRoots');
  }
  await mock.add(
    [
      ['/own', 'own.txt'],
      ['/open', outside.path('open/a.txt')],
      ['/later', 'later/secret.txt'],
    ].map(([path, file]) => ({ when: { path }, reply: { file } })),
  );
  symlinkSync(outside.root, folder.path('later'), 'junction');
  expect([(await get('/own')).text, (await get('/open')).text, (await get('/later')).status]).toEqual([
    'own',
    'open',
    403,
  ]);
  await mock.close();
});

test.each([
  [{ path: { $regex: '^/(?=a)(a+)+$' } }, `/${'a'.repeat(50)}!`],
  [{ path: `/${'*a'.repeat(15)}b` }, `/${'a'.repeat(200)}`],
  [{ query: { q: { $regex: '^(?=a)(a+)+$' } } }, `/?q=${'a'.repeat(50)}!`],
])('%j from the network cannot hang the server', async (when, path) => {
  const { post, get } = await serve({ 'data/GET/ok.json': 1 });
  await post(RULES, { when, reply: {} }, { 'x-mihawk-scope': 'slow' });
  expect((await get(path, { 'x-mihawk-scope': 'slow' })).json.error).toMatch(/took over \d+ ms/);
  expect((await get('/ok')).json).toBe(1);
});
