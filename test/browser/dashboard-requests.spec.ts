import { exec } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from '@playwright/test';
import { button, details, openDashboard, rows, test } from './dashboard-fixture';

test.describe.configure({ mode: 'default' });

test('requests appear live, and can be filtered, read by keyboard and cleared', async ({ page, serve }) => {
  const server = await serve();
  await openDashboard(page, server);
  await expect(page.getByText('Waiting for the first request')).toBeVisible();
  await fetch(`${server.url}/users`);
  await fetch(`${server.url}/nothing`);
  await expect(rows(page)).toHaveText([/404.*\/nothing.*No mock/, /200.*\/users/]);

  await page.keyboard.press('/');
  await page.keyboard.type('get -404');
  await expect(rows(page)).toHaveCount(1);
  await page.getByRole('listbox').press('ArrowDown');
  await expect(details(page)).toContainText('Answered by data/GET/users.json');
  await expect(details(page)).toContainText('"id": 12345678901234567890,');
  await page.keyboard.press('Escape');
  await expect(details(page)).toBeHidden();
  await button(page, 'Clear').click();
  await expect(page.getByText('Waiting for the first request')).toBeVisible();
});

test('a miss is explained, and its mock created', async ({ page, serve, folder }) => {
  const server = await serve();
  await fetch(`${server.url}/user`);
  await openDashboard(page, server);
  await rows(page).click();
  await expect(details(page)).toContainText(/Did you mean .*users\.json/);
  await button(page, 'Create this mock').click();
  await expect(details(page)).toContainText(/Created .*user\.json/);
  expect(existsSync(join(folder.path, 'data/GET/user.json'))).toBe(true);
  expect((await fetch(`${server.url}/user`)).status).toBe(200);
});

test('a proxied reply is saved as a mock, and the switch records the next', async ({ page, serve, folder }) => {
  const backend = await serve();
  await backend.get('/live/:name', { json: { from: 'backend' } });
  const server = await serve({ proxy: backend.url });
  await fetch(`${server.url}/live/one`);
  await openDashboard(page, server);
  await rows(page).click();
  await button(page, 'Save as a mock').click();
  await expect(details(page)).toContainText('Created');
  expect(readFileSync(join(folder.path, 'data/GET/live/one.json'), 'utf8')).toContain('backend');

  await page.getByRole('switch').click();
  await expect(page.getByRole('switch')).toBeChecked();
  await fetch(`${server.url}/live/two`);
  await expect.poll(() => existsSync(join(folder.path, 'data/GET/live/two.json'))).toBe(true);
});

test('markup in a path, a header or a body stays text', async ({ page, serve }) => {
  const markup = '<script>alert(1)</script><img src=x onerror=alert(2)>';
  const server = await serve();
  await server.add({ title: markup, reply: { text: markup, type: 'text/html', headers: { 'x-out': markup } } });
  await openDashboard(page, server);
  await fetch(`${server.url}/${markup}`, { method: 'POST', headers: { 'x-in': markup }, body: markup });
  await rows(page).click();
  await expect(details(page).getByText(markup, { exact: true })).toHaveCount(4);
  await expect(page.locator('#app script, #app img')).toHaveCount(0);
});

for (const [kind, body] of Object.entries({
  text: '@file \'single\' "double" $(echo no) `echo no` \\ !\nü',
  binary: Buffer.from([0, 255, 13, 10, 39]),
  'control character': 'a\r\nb\u001b',
})) {
  test(`the curl line repeats a request with a ${kind} body`, async ({ page, context, serve }) => {
    test.skip(process.platform === 'win32', 'The line is for a POSIX shell.');
    await context.grantPermissions(['clipboard-read', 'clipboard-write']);
    const server = await serve();
    const headers = { 'x-note': "it's $(echo no)", 'x-empty': '' };
    await fetch(`${server.url}/it's?a[0]={1,2}&b=$HOME`, { method: 'PUT', headers, body });
    await openDashboard(page, server);
    await rows(page).click();
    await button(page, 'Copy as curl').click();
    await expect(page.getByText('Copied as curl.')).toBeVisible();
    const line = await page.evaluate(() => navigator.clipboard.readText());
    await promisify(exec)(line, { env: { ...process.env, no_proxy: '*' } });
    const [{ method, url, rawBody, headers: sent }, again] = await server.requests();
    expect(again).toMatchObject({ method, url, rawBody, headers });
    expect(again.headers['content-type']).toBe(sent['content-type']);
  });
}

test('a long list draws few rows, and holds its place as requests come in', async ({ page, serve }) => {
  const server = await serve();
  await openDashboard(page, server);
  for (let count = 0; count < 300; count++) await (await fetch(`${server.url}/users?n=${count}`)).text();
  await expect(page.getByText('300 requests')).toBeVisible();
  expect(await rows(page).count()).toBeLessThan(80);
  await page.getByRole('listbox').press('End');
  const oldest = rows(page).filter({ hasText: '/users?n=0' });
  await expect(oldest).toBeInViewport();
  for (let count = 0; count < 5; count++) await fetch(`${server.url}/users`);
  await expect(page.getByText('305 requests')).toBeVisible();
  await expect(oldest).toBeInViewport();
});

test('a narrow window shows the list or the details, and never scrolls sideways', async ({ page, serve }) => {
  const server = await serve();
  await page.setViewportSize({ width: 360, height: 700 });
  await fetch(`${server.url}/users?long=${'x'.repeat(300)}`);
  await openDashboard(page, server);
  await rows(page).click();
  await expect(page.getByRole('listbox')).toBeHidden();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.keyboard.press('Enter');
  await expect(page.getByRole('listbox')).toBeFocused();
});
