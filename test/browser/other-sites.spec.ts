import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { test } from './dashboard-fixture';

/** Chromium is told that these names are loopback, so every server here is the test's own. */
async function visit({ page, serve, folder }, site, options = {}) {
  const [app, backend] = [await serve(), await serve()];
  await app.get('/', { text: '<title>App</title>', type: 'html' });
  await backend.get('/me', { json: 'private' });
  folder.write('rules/r.json', '{"when": {"path": "/locked", "query": {"key": "expected-token"}}, "reply": {}}');
  const proxy = { target: backend.url, paths: '/me', headers: { authorization: 'our-token' } };
  const api = await serve({ autoCreate: true, proxy, ...options });
  await page.goto(`http://${site}:${new URL(app.url).port}/`);
  const replies = await page.evaluate(async (url) => {
    const load = (path, referrerPolicy) =>
      new Promise((onerror) => Object.assign(new Image(), { referrerPolicy, onerror, src: url + path }));
    await Promise.all([load('/image', ''), load('/hidden', 'no-referrer')]);
    const ask = (path) => fetch(url + path).then(async (reply) => `${reply.status} ${await reply.text()}`);
    return Promise.all(['/users', '/me', '/locked', '/fetched'].map(ask));
  }, api.url);
  const created = readdirSync(join(folder.path, 'data', 'GET')).filter((name) => !name.startsWith('users'));
  return { replies, created, api, backend };
}

test("another site's page reads ordinary mocks, and gets no credential, file or detail", async ({
  page,
  serve,
  folder,
}) => {
  const { replies, created, api, backend } = await visit({ page, serve, folder }, 'other.example');
  expect(replies.map((text) => text.slice(0, 3))).toEqual(['200', '403', '404', '404']);
  expect(replies.slice(1).join()).not.toMatch(/expected-token|mihawk-dashboard/);
  expect(replies[1]).toContain('origins');
  expect([created, await backend.requests()]).toEqual([[], []]);
  await api.verify({ path: /image|hidden/ }, { times: 2 });
});

for (const [site, options] of [
  ['mock.test', {}],
  ['other.example', { origins: 'other.example' }],
]) {
  test(`a page on ${site} with ${JSON.stringify(options)} is the developer's own`, async ({ page, serve, folder }) => {
    const { replies, created } = await visit({ page, serve, folder }, site, options);
    expect([replies[1], created]).toEqual(['200 "private"', ['fetched.json', 'image.json']]);
    expect(replies[2]).toContain('expected-token');
  });
}

test('a site that points its own name at this machine creates nothing', async ({ page, serve, folder }) => {
  const api = await serve({ autoCreate: true });
  await api.get('/', { text: '<title>App</title>', type: 'html' });
  await page.goto(`http://other.example:${new URL(api.url).port}/`);
  expect(await page.evaluate(async () => (await fetch('/rebound')).status)).toBe(404);
  expect(readdirSync(join(folder.path, 'data', 'GET'))).not.toContain('rebound.json');
});

test('the browser keeps prefixed and SameSite=None cookies', async ({ page, serve }) => {
  const api = await serve();
  const cookies = { '__Host-a': { value: '1', path: '/x' }, '__Secure-b': '2', c: { value: '3', sameSite: 'none' } };
  await api.get('/', { text: '<title>App</title>', type: 'html', cookies });
  await page.goto(api.url);
  expect((await page.evaluate(() => document.cookie)).split('; ').sort()).toEqual([
    '__Host-a=1',
    '__Secure-b=2',
    'c=3',
  ]);
});

test("the browser's cache gets a 304, and still shows an edit", async ({ page, serve, folder }) => {
  folder.write('data/GET/users.meta.json', '{"headers": {"ETag": "\\"v1\\"", "Cache-Control": "no-cache"}}');
  const api = await serve({ cache: false });
  await api.get('/', { text: '<title>App</title>', type: 'html' });
  await page.goto(api.url);
  const users = () => page.evaluate(async () => (await fetch('/users')).text());
  expect(await users()).toBe(await users());
  folder.write('data/GET/users.json', '["edited"]');
  expect(await users()).toBe('["edited"]');
  expect((await api.requests('/users')).map(({ status }) => status)).toEqual([200, 304, 200]);
});
