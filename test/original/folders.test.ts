import { expect, test } from 'vitest';
import { startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

async function remote(files, settings = {}) {
  const backend = { status: 200, reply: ({ url }) => ({ url }) };
  const real = await upstream(
    (request, res) => Object.assign(res, { statusCode: backend.status }) && backend.reply(request),
  );
  const setJsonByRemote = { enable: true, target: real.url, ...settings };
  return { backend, real, ...(await serve(files, { setJsonByRemote, cache: false })) };
}
const MARKING = 'module.exports = (data) => ({ ...data, marked: true })';

test("the middleware in the original's README runs", async () => {
  const { get } = await serve({
    'middleware.ts': `import type { Context: KoaContext, Next: KoaNext } from 'koa';
      export default async (ctx: KoaContext, next: KoaNext) => { ctx.body = { a: ctx.path }; };`,
  });
  expect((await get('/x')).json).toEqual({ a: '/x' });
});

test.each([false, true])(
  'with coverExistedJson %s, a failing backend saves nothing, and the file or the template answers',
  async (coverExistedJson) => {
    const { get, backend, real, folder } = await remote(
      { 'data/GET/a.json': ['local'], 'data/GET/c.js': MARKING },
      { coverExistedJson },
    );
    backend.status = 503;
    for (const isDown of [false, true]) {
      if (isDown) await real.stop();
      expect((await get('/a')).json).toEqual(['local']);
      expect(await get('/b')).toMatchObject({ status: 200, json: { data: 'Empty data!' } });
      expect((await get('/c')).json).toMatchObject({ data: 'Empty data!', marked: true });
    }
    expect(folder.files()).toEqual(['data/GET/a.json', 'data/GET/c.js']);
  },
);

test.each([false, true])("with coverExistedJson %s, logic gets the backend's reply", async (coverExistedJson) => {
  const { get, real } = await remote({ 'data/GET/a.js': MARKING, 'data/GET/u/[id].js': MARKING }, { coverExistedJson });
  for (const url of ['/a', '/a?page=2', '/u/7', '/a', '/a?page=2', '/u/7'])
    expect((await get(url)).json).toEqual({ url, marked: true });
  await real.stop();
  expect((await get('/a?page=2')).json).toEqual({ url: '/a?page=2', marked: true });
});

test('a token is never saved, and the app always gets one that works', async () => {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const { post, backend, real, folder } = await remote({});
  const jwt = () =>
    `${part({ alg: 'HS256' })}.${part({ sub: 'ada', exp: real.seen.length })}.signature-${real.seen.length}`;
  backend.reply = () => ({ name: 'Ada', token: `secret-${real.seen.length}`, idToken: jwt() });
  expect((await post('/login')).json.token).toBe('secret-1');
  expect(folder.read('data/POST/login.json')).not.toMatch(/secret-|signature-/);
  folder.write('data/POST/login.json', { ...folder.json('data/POST/login.json'), name: 'Edited' });
  expect((await post('/login')).json).toEqual({ name: 'Edited', token: 'secret-2', idToken: jwt() });
  await real.stop();
  const claims = JSON.parse(Buffer.from((await post('/login')).json.idToken.split('.')[1], 'base64url').toString());
  expect([claims.sub, claims.exp > Date.now() / 1000]).toEqual(['ada', true]);
});

test('an empty key and certificate give a warning, and a generated one', async () => {
  const folder = project({ '.mihawkrc.json': { https: { key: '', cert: '' } } });
  const { url, output } = await startCli(folder.root, [], { env: { MIHAWK_HOME: folder.path('home') } });
  expect(url).toMatch(/^https:/);
  await expect.poll(output).toContain('a generated certificate is used');
});

test.each([
  ['export default (data, extra) => extra.rawBody.trim()', 'write rawBody.toString().trim('],
  ['export default (data, { rawBody: raw }) => raw.split("&")', 'write rawBody.toString().split('],
  ['import Colors from "color-cc"; export default () => Colors', 'npm install --save-dev color-cc'],
  ['import merge from "deepmerge"; export default () => merge', "import { deepmerge } from 'mihawk/tools'"],
  ['import { isNil } from "mihawk/tools"; export default () => isNil(1)', 'does not offer "isNil"'],
  [
    'import * as tools from "mihawk/tools"; export default () => tools.readJsonSafeSync("a")',
    'does not offer "readJsonSafeSync"',
  ],
  ['import { CWD } from "mihawk/tools"; export default () => `${CWD}/a`', 'does not offer "CWD"'],
])('%s says what to write', async (code, advice) => {
  const { post } = await serve({ 'data/POST/a.ts': code });
  expect((await post('/a', 'text')).json.error).toContain(advice);
});
