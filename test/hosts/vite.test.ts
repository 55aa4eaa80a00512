import { build, createServer, preview } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { mihawk } from '../../dist/hosts/vite.js';
import { client } from '../support/http';
import { project } from '../support/project';

const APP = {
  'index.html': '<h1>app</h1><script type="module" src="/src/main.ts"></script>',
  'src/main.ts': 'const n: number = 1; console.log(n);',
  '.mihawkrc.json': { mockDir: 'fixtures' },
  'fixtures/data/GET/api/users.json': [1],
  'fixtures/data/POST/api/users.ts': 'export default (data, req) => req.body',
  'fixtures/middleware.js': `module.exports = (ctx, next) => (ctx.path.endsWith('.ts') ? ctx.throw(401) : next())`,
};
const address = { host: '127.0.0.1', port: 0 };
const configFor = ({ root }) => ({
  root,
  configFile: false,
  logLevel: 'silent',
  plugins: [mihawk()],
  server: address,
  preview: address,
});
const clientOf = ({ httpServer }) => client(`http://127.0.0.1:${httpServer.address().port}`);

test('the dev server answers mocks on its own origin, reloads them, and serves the rest itself', async () => {
  const folder = project(APP);
  const server = await (await createServer(configFor(folder))).listen();
  onTestFinished(() => server.close());
  const { get, post } = clientOf(server);
  expect([(await get('/api/users')).json, (await post('/api/users', { a: 1 })).json]).toEqual([[1], { a: 1 }]);
  expect((await get('/src/main.ts')).text).toContain('const n = 1');
  for (const page of ['/', '/a/route'])
    expect((await get(page, { accept: 'text/html' })).text).toContain('<h1>app</h1>');
  folder.write('fixtures/data/GET/api/users.json', [2]);
  await expect.poll(async () => (await get('/api/users')).json).toEqual([2]);
  await server.restart();
  expect((await clientOf(server).get('/api/users')).json).toEqual([2]);
});

test('the preview server does too, and a build is left alone', async () => {
  const config = configFor(project(APP));
  await build(config);
  const server = await preview(config);
  onTestFinished(() => server.close());
  const { get } = clientOf(server);
  expect([(await get('/api/users')).json, (await get('/')).text]).toEqual([[1], expect.stringContaining('/assets/')]);
});
