import { join } from 'node:path';
import { startMihawk } from 'mihawk';
import { expect, test } from 'mihawk/playwright';

test.describe.configure({ mode: 'default' });
test.use({ baseURL: process.env.MIHAWK_URL, mihawkHosts: ['*.example.test'] });

const load = (page, url, init = {}) =>
  page.evaluate(([url, init]) => fetch(url, init).then((response) => response.json()), [url, init]);

test('listed hosts are answered from hosts/, data/ and runtime rules', async ({ page, mock }) => {
  await mock.post('https://pay.example.test/charge', { json: { paid: true } });
  await page.goto('/app.html');
  expect(await load(page, 'https://api.example.test/rates')).toEqual({ euro: 2 });
  expect(await load(page, 'https://api.example.test/user')).toEqual({ name: 'From the folder' });
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"cents":5}' };
  expect(await load(page, 'https://pay.example.test/charge', init)).toEqual({ paid: true });
  await mock.verify({ host: 'pay.example.test', body: { cents: 5 } }, { times: 1 });
});

test('redirects stay in the mock, and a fault is a network error', async ({ page, mock }) => {
  await mock.get('/old', { status: 302, headers: { location: 'https://api.example.test/rates' } });
  await mock.get('/broken', { fault: 'reset' });
  await page.goto('/app.html');
  expect(await load(page, 'https://www.example.test/old')).toEqual({ euro: 2 });
  await expect(load(page, 'https://www.example.test/broken')).rejects.toThrow('Failed to fetch');
  await page.goto('https://www.example.test/old', { waitUntil: 'commit' });
  await expect(page).toHaveURL('https://api.example.test/rates');
});

test('a page on another origin reaches the scope with no preflight', async ({ page, mock }) => {
  await mock.get('/user', { json: { name: 'Mine' } });
  await page.goto(`${process.env.MIHAWK_URL.replace('127.0.0.1', 'localhost')}/app.html`);
  expect(await load(page, `${process.env.MIHAWK_URL}/user`)).toEqual({ name: 'Mine' });
  await mock.verify({ method: 'OPTIONS' }, { times: 0 });
});

test('another host sees no scope and no preflight, even after a redirect', async ({ page, mock }) => {
  const other = await startMihawk({ mockDir: join(__dirname, 'mocks') });
  const url = `${other.url.replace('127.0.0.1', 'localhost')}/user`;
  await mock.get('/away', { status: 302, headers: { location: url } });
  await page.goto('/app.html');
  await load(page, url);
  await load(page, '/away');
  const seen = await other.requests();
  await other.close();
  expect(seen.map(({ method }) => method)).toEqual(['GET', 'GET']);
  expect(JSON.stringify(seen)).not.toContain(mock.id);
});

test.describe("with the worker's own server", () => {
  test.use({ mihawkUrl: '', mihawkOptions: { mockDir: join(__dirname, 'mocks') } });

  test('a rule may be a function', async ({ page, mock }) => {
    await mock.get('/user', (req) => ({ name: req.host }));
    await page.goto('https://app.example.test/app.html');
    await expect(page.getByRole('heading')).toHaveText('app.example.test');
  });
});
