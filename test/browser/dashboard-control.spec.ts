import { expect } from '@playwright/test';
import { button, openDashboard, rows, test } from './dashboard-fixture';

test.describe.configure({ mode: 'default' });

const users = async (server) => {
  const response = await fetch(`${server.url}/users`, { headers: server.headers });
  return `${response.status} ${await response.text()}`.trim();
};
const usersRow = (page) => page.getByRole('listitem', { name: 'GET /users' });

test('one click overrides a route, and one clears it', async ({ page, serve }) => {
  const server = await serve();
  await openDashboard(page, server, 'routes');
  const bar = page.getByRole('region', { name: 'Overrides' });
  await button(usersRow(page), '@empty').click();
  await expect(bar).toContainText('GET /users @empty');
  expect(await users(server)).toBe('200 []');

  await button(usersRow(page), 'Force 500').click();
  await expect(bar).toContainText('@empty, 500');
  expect(await users(server)).toMatch(/^500/);

  await button(usersRow(page), 'Delay').click();
  await expect(bar).toContainText('+2 s');
  await page.getByLabel('Length of the delay').selectOption('300 ms');
  await expect(bar).toContainText('+300 ms');

  await button(usersRow(page), 'Clear overrides').click();
  await expect(bar).toBeHidden();
  expect(await users(server)).toContain('Ada');
});

test('a paused request resumes as it is, as a variant or with a written reply', async ({ page, serve }) => {
  const server = await serve();
  await openDashboard(page, server, 'routes');
  await button(usersRow(page), 'Breakpoint').click();
  await expect(page.getByRole('region', { name: 'Overrides' })).toContainText('breakpoint');
  await page.getByRole('link', { name: 'Paused' }).click();

  for (const [name, expected] of Object.entries({ Resume: /Ada/, 'As @empty': /^200 \[\]/, 'As 500': /^500/ })) {
    const reply = users(server);
    await button(page, name).click();
    expect(await reply).toMatch(expected);
    await expect(page.getByText('Nothing is paused')).toBeVisible();
  }
  const reply = users(server);
  await button(page, 'Write a reply').click();
  await page.getByLabel('Status').fill('418');
  await page.getByLabel('Body').fill('{"id":98765432109876543210}');
  await button(page, 'Send this reply').click();
  expect(await reply).toBe('418 {"id":98765432109876543210}');
});

test('a broken file shows its error until it is mended', async ({ page, serve, folder }) => {
  await openDashboard(page, await serve({ watch: true }), 'routes');
  folder.write('data/GET/users.json', '[\n{"id": }]');
  await expect(usersRow(page)).toContainText(/Error in .*users\.json:2/);
  folder.write('data/GET/users.json', '[]');
  await expect(usersRow(page)).not.toContainText('Error in');
});

test('the scenario is switched for the picked scope alone', async ({ page, serve }) => {
  const server = await serve();
  const scope = await server.scope();
  await fetch(`${server.url}/elsewhere`);
  await openDashboard(page, server);
  await page.getByLabel('Scope', { exact: true }).selectOption(scope.id);
  await page.getByLabel('Scenario', { exact: true }).selectOption('empty');
  await expect.poll(() => users(scope)).toBe('200 []');
  expect(await users(server)).toContain('Ada');
  await expect(rows(page).first()).toContainText('users@empty.json');
  await expect(rows(page).filter({ hasText: 'elsewhere' })).toHaveCount(0);

  await scope.close();
  await expect(page.getByLabel('Scope', { exact: true })).toHaveValue('default');
  await expect(page.getByLabel('Scenario', { exact: true })).toHaveValue('');
});

test('the state is edited with its digits kept, and reset', async ({ page, serve }) => {
  const server = await serve();
  await openDashboard(page, server, 'state');
  await button(page, 'Edit').click();
  const editor = page.getByLabel('State as JSON');
  const edited = (await editor.inputValue()).replace('"visits": 0', '"visits": 7');
  await editor.fill('{"visits": }');
  await button(page, 'Save').click();
  await expect(page.getByRole('alert')).toContainText('not valid JSON');
  await editor.fill(edited);
  await page.getByRole('link', { name: 'Routes' }).click();
  await page.getByRole('link', { name: 'State' }).click();
  await button(page, 'Save').click();
  await expect(page.getByText('"visits": 7')).toBeVisible();
  expect(await (await fetch(`${server.url}/__mihawk/api/state`)).text()).toMatch(
    /12345678901234567890,\s*"visits": ?7/,
  );

  await button(page, 'Reset…').click();
  await button(page, 'Reset the state').click();
  await expect(page.getByText('"visits": 0')).toBeVisible();
});

test('it reconnects after a restart', async ({ page, serve }) => {
  const first = await serve();
  await fetch(`${first.url}/before`);
  await openDashboard(page, first);
  await first.close();
  await expect(page.getByText('Reconnecting')).toBeVisible();
  const second = await serve({ port: Number(new URL(first.url).port) });
  await fetch(`${second.url}/after`);
  await expect(rows(page)).toHaveText([/\/after/]);
});

test('it asks for the control token where control is closed', async ({ page, serve }) => {
  const server = await serve({ controlToken: 'open-sesame-0123456789' });
  await page.goto(`${server.url.replace('127.0.0.1', 'mock.test')}/__mihawk/`);
  await page.getByLabel('Control token').fill('wrong');
  await button(page, 'Unlock').click();
  await expect(page.getByRole('alert')).toContainText('refused');
  await page.getByLabel('Control token').fill('open-sesame-0123456789');
  await button(page, 'Unlock').click();
  await expect(page.getByText('Waiting for the first request')).toBeVisible();
  await users(server);
  await expect(rows(page)).toHaveCount(1);
  await page.reload();
  await expect(rows(page)).toHaveCount(1);
});
