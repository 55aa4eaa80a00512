import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { mihawk } from 'mihawk/vite';
import { createServer } from 'vite';
import { button, details, openDashboard, rows, test } from './dashboard-fixture';

test.describe.configure({ mode: 'default' });

const pane = (page) => page.getByRole('region', { name: 'Route details' });
const data = (page) => page.getByLabel(/^Data in /);
const field = (page, name) => pane(page).getByRole('textbox', { name, exact: true });
const link = (within, name) => within.getByRole('link', { name, exact: true });
const read = (folder, name) => readFileSync(join(folder.path, name), 'utf8');
const reply = async (server, path, headers = {}) => {
  const response = await fetch(server.url + path, { headers });
  return `${response.status} ${await response.text()}`;
};
const save = async (page) => {
  await button(page, 'Save').click();
  await expect(pane(page).getByText('No unsaved edits')).toBeVisible();
};

test('a request leads to its files, and an edit keeps all that was not edited', async ({ page, serve, folder }) => {
  const before = '\uFEFF// Prices.\r\n{\n  price: 1.50,\r\n  id: 12345678901234567891,\n  name: "Tea",\r\n}';
  folder.write('data/GET/tea.json5', before);
  folder.write('data/GET/tea.meta.json', '{\r\n  "status": 201, // New.\r\n  "title": "Tea"\r\n}\r\n');
  const server = await serve();
  await reply(server, '/tea');
  await openDashboard(page, server);
  await rows(page).click();
  await link(details(page), 'data/GET/tea.json5').click();

  const text = await data(page).inputValue();
  await data(page).fill(text.replace('"Tea"', '"Mate'));
  await expect(pane(page)).toContainText('Line 6');
  await expect(button(page, 'Save')).toBeDisabled();
  await data(page).fill(text.replace('Tea', 'Mate'));
  await field(page, 'Status').fill('');
  await field(page, 'Status').pressSequentially('41');
  await expect(pane(page)).toContainText('from 200 to 999');
  await field(page, 'Status').pressSequentially('8');
  await field(page, 'Delay in ms').fill('1-2');
  await field(page, 'Headers').fill('X-Tea: green');
  await page.keyboard.press('ControlOrMeta+s');
  await expect(page.getByText('Saved.', { exact: false }).first()).toContainText('The next request');

  expect(read(folder, 'data/GET/tea.json5')).toBe(before.replace('Tea', 'Mate'));
  expect(read(folder, 'data/GET/tea.meta.json')).toBe(
    '{\r\n  "status": 418, // New.\r\n  "title": "Tea",\r\n  "delay": [1, 2],\r\n  "headers": { "X-Tea": "green" }\r\n}\r\n',
  );
  expect(await reply(server, '/tea')).toMatch(/^418 .*1\.50.*12345678901234567891.*Mate/s);
  await page.goBack();
  await expect(details(page)).toContainText('201');
});

test('an edit outlives looking elsewhere, a conflict, and the removal of its file', async ({ page, serve, folder }) => {
  await openDashboard(page, await serve(), 'routes');
  await link(page, '/users').click();
  await data(page).fill('["mine"]');
  await link(page, 'State').click();
  await page.getByRole('region', { name: 'Unsaved edits' }).getByRole('link').click();
  await expect(data(page)).toHaveValue('["mine"]');

  folder.write('data/GET/users.json', '["theirs"]');
  await button(page, 'Save').click();
  await expect(pane(page).getByRole('alert')).toContainText(/has changed since you began.*theirs/);
  await expect(data(page)).toHaveValue('["mine"]');
  expect(read(folder, 'data/GET/users.json')).toBe('["theirs"]');
  await button(page, 'Keep my edit').click();
  await save(page);
  expect(read(folder, 'data/GET/users.json')).toBe('["mine"]');

  await data(page).fill('["again"]');
  rmSync(join(folder.path, 'data/GET/users.json'));
  await button(page, 'Save').click();
  await expect(pane(page).getByRole('region', { name: 'Unsaved edit' })).toContainText('["again"]');
});

test('a scenario and a variant start from the reply in the editor', async ({ page, serve, folder }) => {
  folder.write('data/GET/report.csv', 'a,b\r\n');
  folder.write('data/GET/logo.png', Buffer.from([137, 80, 78, 71]));
  const server = await serve();
  const add = async (name, query = undefined) => {
    await button(page, 'Add a variant').click();
    await field(page, 'Name')
      .or(page.getByRole('combobox', { name: 'Name' }))
      .fill(name);
    if (query) await button(page, 'For some requests').click();
    if (query) await page.getByLabel('When the query has').fill(query);
    await button(page, 'Create the variant').click();
    await expect(link(pane(page), (query ? '~' : '@') + name)).toHaveAttribute('aria-current', 'true');
  };
  await openDashboard(page, server, 'routes');
  await link(page, '/users').click();
  await data(page).fill('["busy"]');
  await field(page, 'Status').fill('429');
  await add('busy');
  expect(await reply(server, '/users')).toContain('Ada');
  await button(page, 'Answer with this one').click();
  await expect.poll(() => reply(server, '/users')).toBe('429 ["busy"]');
  await button(page, 'Clear all').click();
  await add('admins', 'role=admin');
  expect(await reply(server, '/users?role=admin')).toBe('429 ["busy"]');

  await link(page, '/report.csv').click();
  await page.getByLabel('Data in data/GET/report.csv').fill('c,{\n');
  await add('busy');
  expect(await reply(server, '/report.csv', { 'x-mihawk-scenario': 'busy' })).toBe('200 c,{\r\n');

  await link(page, '/logo.png').click();
  await expect(pane(page)).toContainText('binary data');
  await field(page, 'Status').fill('503');
  await add('busy');
  expect(await reply(server, '/logo.png', { 'x-mihawk-scenario': 'busy' })).toMatch(/^503/);
});

test('a reply of logic or of a resource is kept as a variant', async ({ page, serve, folder }) => {
  folder.write('data/GET/users.meta.json', '{"resource": true}');
  folder.write('data/GET/wrapped.js', 'module.exports = (data) => ({ items: [data] })');
  folder.write(
    'data/GET/stock.js',
    `let left = 0;
    module.exports = (_data, _req, { reply }) => reply({ status: 409, headers: { 'x-a': 'b' }, json: { left: left++ } });`,
  );
  const server = await serve();
  await openDashboard(page, server);
  const ask = async (path) => {
    await link(page, 'Requests').click();
    const got = await reply(server, path);
    await rows(page).filter({ hasText: path, hasNotText: 'POST' }).first().click();
    await expect(details(page).getByRole('heading', { level: 2 })).toHaveText(path);
    await button(page, 'Keep as a variant').click();
    return got;
  };
  const keep = async (suffix) => {
    await details(page).getByLabel('Name').fill(suffix.slice(1));
    await button(page, 'Create the variant').click();
    await expect(link(pane(page), suffix)).toHaveAttribute('aria-current', 'true');
  };
  const inScenario = { 'x-mihawk-scenario': 'kept' };
  const compact = (text) => text.replace(/\s/g, '');
  const headers = { 'content-type': 'application/json' };
  await fetch(`${server.url}/users`, { method: 'POST', headers, body: '{"id": 2, "name": "Bo"}' });

  const list = await ask('/users');
  await keep('@kept');
  const found = await ask('/users?name=Bo');
  await expect(button(page, 'For a scenario')).toHaveCount(0);
  await keep('~bo');
  await ask('/users/2');
  await expect(details(page).getByRole('alert')).toContainText('whole list');
  await ask('/stock');
  await keep('@kept');

  await ask('/wrapped');
  await keep('@kept');

  await server.reset();
  expect(compact(await reply(server, '/wrapped', inScenario))).toBe('200{"items":[{}]}');
  expect(list).toMatch(/12345678901234567890.*Bo/);
  expect(compact(await reply(server, '/users', inScenario))).toBe(compact(list));
  expect(await reply(server, '/users/2', inScenario)).toMatch(/^200 .*Bo/s);
  expect(compact(await reply(server, '/users?name=Bo'))).toBe(compact(found));
  expect(compact(await reply(server, '/stock', inScenario))).toBe('409{"left":0}');
  expect(JSON.parse(read(folder, 'data/GET/stock@kept.meta.json'))).toEqual({ status: 409, headers: { 'x-a': 'b' } });
});

test('code and rules are shown as text, and a resource says what a save does', async ({ page, serve, folder }) => {
  folder.write('data/GET/users.js', 'module.exports = (data) => data; // <img src=x>');
  folder.write('data/GET/users.meta.json', '{"resource": true}');
  folder.write('rules/a.json', '[{"title": "Teapot", "when": {"path": "/pot"}, "reply": {"status": 418}}]');
  await openDashboard(page, await serve(), 'routes/data/GET/users.json');
  const code = pane(page).getByRole('region', { name: 'Code' });
  await expect(code).toContainText('// <img src=x>');
  await expect(code.getByRole('textbox')).toHaveCount(0);
  await expect(pane(page)).toContainText('seeds a resource');
  await link(page, '/pot').click();
  await expect(pane(page)).toContainText('"status": 418');
  await expect(button(page, 'Save')).toHaveCount(0);
  await page.keyboard.press('Escape');
  await expect(link(page, '/pot')).toBeFocused();
});

test('a miss shows in a narrow window, and its mock takes a param and a body', async ({ page, serve, folder }) => {
  folder.write('data/GET/order/[id].json', '{"total": 1.50}');
  const server = await serve();
  await reply(server, '/orders/7');
  await page.setViewportSize({ width: 380, height: 700 });
  await openDashboard(page, server);
  await expect(rows(page).getByText('No mock')).toBeVisible();
  await rows(page).click();
  const body = page.getByLabel('Body of the new mock');
  await expect(body).toHaveValue('{"total": 1.50}');
  await body.fill('{"total": 2.50}');
  await button(page, '/7').click();
  await expect(details(page)).toContainText('data/GET/orders/[id].json');
  await button(page, 'Close details').click();
  await rows(page).click();
  await expect(details(page)).toContainText('data/GET/orders/[id].json');
  await button(page, 'Create this mock').click();
  await expect(details(page)).toContainText('Created');
  expect(await reply(server, '/orders/8')).toMatch(/^200 .*2\.50/);
  expect(existsSync(join(folder.path, 'data/GET/orders/7.json'))).toBe(false);
});

test('a route is tried in the picked scope, under any forced status or fault, and counted', async ({ page, serve }) => {
  const server = await serve();
  const scope = await server.scope();
  await page.goto(`${server.url}/__mihawk/?scope=${scope.id}#routes/data/GET/users.json`);
  const row = page.getByRole('listitem', { name: 'GET /users' });
  const result = page.getByRole('region', { name: 'Result' });
  await expect(row).toContainText('no requests');
  await button(page, 'Try').click();
  await button(page, 'Send').click();
  await expect(result).toContainText(/users@empty.json came close.*Ada/s);

  await button(row, 'Force 500').click();
  await page.getByLabel('Forced status or fault').selectOption('Another…');
  await page.getByLabel('Status to force').fill('451');
  await page.keyboard.press('Enter');
  await expect(button(row, 'Force 451')).toBeVisible();
  await button(page, 'Send').click();
  await expect(result).toContainText('Override: the status 451 was forced on GET /users');
  await expect(row).toContainText('2 requests');
  expect([(await scope.requests()).length, (await server.requests()).length]).toEqual([2, 0]);

  for (const fault of ['hang', 'reset']) {
    await page.getByLabel('Forced status or fault').selectOption(fault);
    await expect(button(row, `Force ${fault}`)).toBeVisible();
    await button(page, 'Send').click();
    await expect(result).toContainText(`the fault "${fault}" was forced`);
  }
});

test('under Vite with a base path, a route is edited and tried', async ({ page, folder }) => {
  folder.write('app/index.html', '');
  const plugins = [mihawk({ mockDir: folder.path })];
  const settings = { root: join(folder.path, 'app'), base: '/app/', configFile: false, logLevel: 'silent', plugins };
  const vite = await (await createServer({ ...settings, server: { host: '127.0.0.1', port: 0 } })).listen();
  try {
    await openDashboard(page, { url: new URL(vite.resolvedUrls.local[0]).origin }, 'routes');
    await link(page, '/users').click();
    await data(page).fill('["edited"]');
    await save(page);
    await button(page, 'Try').click();
    await button(page, 'Send').click();
    await expect(page.getByRole('region', { name: 'Result' })).toContainText('edited');
    await link(page, 'Open its files').click();
    await expect(data(page)).toBeVisible();
  } finally {
    await vite.close();
  }
});
