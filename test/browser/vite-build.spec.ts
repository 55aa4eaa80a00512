// `virtual:mihawk`, on Vite's dev server and in its builds.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { mihawk } from 'mihawk/vite';
import { build, createServer } from 'vite';
import { REPOSITORY, test } from './bundle-fixture';

const SHOP = {
  'index.html': `<!doctype html><p id="me"></p><ul></ul><button id="login">Log in</button><button id="add">Add</button>
    <button id="empty">Empty</button><script type="module" src="/main.js"></script>`,
  'main.js': `const call = (path, body) => fetch('/api/' + path, body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
    async function show() {
      const [me, products] = await Promise.all([call('me'), call('products')]);
      document.querySelector('#me').textContent = me.ok ? 'signed in' : 'guest';
      document.querySelector('ul').innerHTML = (await products.json()).map(({ name }) => '<li>' + name).join('');
    }
    const on = (id, act) => document.getElementById(id).addEventListener('click', () => act().then(show));
    on('login', () => call('login', { email: 'demo@example.com', password: 'demo' }));
    on('add', () => call('products', { name: 'Teapot' }));
    on('empty', () => window.mihawk.scenario('empty'));
    show();`,
};

async function built(app, options, base = '/demo/') {
  app.write(SHOP);
  cpSync(join(REPOSITORY, 'mocks-example'), join(app.root, 'mocks'), { recursive: true });
  await build({ root: app.root, base, configFile: false, logLevel: 'silent', plugins: [mihawk(options)] });
  const dist = join(app.root, 'dist');
  const files = readdirSync(dist, { recursive: true }).filter((name) => /\.\w+$/.test(name));
  return { dist, text: files.map((name) => name + readFileSync(join(dist, name))).join('\n') };
}

for (const base of ['/demo/', './'])
  test(`an app built with the base ${base} logs in, edits a list and switches scenario`, async ({
    app,
    host,
    page,
  }) => {
    const proxy = { target: 'http://127.0.0.1:1', headers: { authorization: 'proxy-secret' } };
    const { dist, text } = await built(
      app,
      { inBuild: { persistState: true }, proxy, controlToken: 'control-secret-0123456789' },
      base,
    );
    for (const secret of ['proxy-secret', 'control-secret', app.root, REPOSITORY])
      expect(text.includes(secret), secret).toBe(false);
    const { url, asked } = await host(dist, '/demo/');
    await page.goto(url);
    await expect(page.locator('#me')).toHaveText('guest');
    await page.click('#login');
    await expect(page.locator('#me')).toHaveText('signed in');
    await page.click('#add');
    await expect(page.locator('li').last()).toHaveText('Teapot');
    await page.reload();
    await expect(page.locator('li').last()).toHaveText('Teapot');
    await page.click('#empty');
    await expect(page.locator('li')).toHaveCount(0);
    expect(asked.filter((path) => path.includes('/api/'))).toEqual([]);
  });

test("logic has the app's aliases, constants and environment in a build too", async ({ app, host, page }) => {
  app.write({
    'index.html': '<!doctype html><body><script type="module" src="/main.js"></script>',
    'main.js': "fetch('/facts').then(async (reply) => { document.body.textContent = await reply.text(); });",
    'mocks/data/GET/facts.ts':
      'import { name } from "@/name"; export default () => [name, __VERSION__, import.meta.env.MODE]',
    'src/name.ts': 'export const name = import.meta.env.BASE_URL',
  });
  const settings = { mode: 'demo', define: { __VERSION__: '2' }, resolve: { alias: { '@': '/src' } } };
  await build({
    ...settings,
    root: app.root,
    configFile: false,
    logLevel: 'silent',
    plugins: [mihawk({ inBuild: true })],
  });
  await page.goto((await host(join(app.root, 'dist'))).url);
  await expect(page.locator('body')).toHaveText('["/",2,"demo"]');
});

test('a build that did not ask for the mocks is the same as one without the plugin', async ({ app }) => {
  const { dist, text } = await built(app, {});
  await build({ root: app.root, base: '/demo/', configFile: false, logLevel: 'silent' });
  const files = readdirSync(dist, { recursive: true }).filter((name) => /\.\w+$/.test(name));
  expect(text).toBe(files.map((name) => name + readFileSync(join(dist, name))).join('\n'));
});

test('on the dev server, the page is reloaded when a mock or what it imports is saved', async ({ app, page }) => {
  app.write({
    'index.html': '<!doctype html><body><script type="module" src="/main.js"></script>',
    'main.js': `import { startMihawk } from 'virtual:mihawk';
      const mock = await startMihawk();
      document.body.textContent = (await (await fetch('/word')).text()) + (await mock.requests()).length;`,
    'mocks/data/GET/word.json': ['a'],
    'mocks/data/GET/word.ts': 'import { end } from "../../../src/end"; export default (data) => data[0] + end',
    'src/end.ts': 'export const end = "!"',
  });
  const settings = { root: app.root, configFile: false, logLevel: 'silent', server: { host: '127.0.0.1', port: 0 } };
  const server = await (await createServer({ ...settings, plugins: [mihawk()] })).listen();
  try {
    await page.goto(server.resolvedUrls.local[0]);
    await expect(page.locator('body')).toHaveText('a!1');
    app.write({ 'mocks/data/GET/word.json': ['b'] });
    await expect(page.locator('body')).toHaveText('b!1');
    app.write({ 'src/end.ts': 'export const end = "?"' });
    await expect(page.locator('body')).toHaveText('b?1');
    const held = await page.evaluate(async () => {
      await window.mihawk.breakpoint('GET /word');
      await window.mihawk.on('pause', ({ id }) => window.mihawk.resume(id, { status: 418 }));
      await window.mihawk.add({ when: { operation: 'A' }, reply: { status: 202 } });
      const asked = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: '{"query":"query A { a }"}',
      };
      return [(await fetch('/word')).status, (await fetch('/graphql', asked)).status];
    });
    expect(held).toEqual([418, 202]);
  } finally {
    await server.close();
  }
});
