import { expect } from '@playwright/test';
import { test } from './dashboard-fixture';

test.describe.configure({ mode: 'default' });

/** Another port is another origin. */
async function openApp(page, serve) {
  const app = await serve();
  await app.get('/', { text: '<title>App</title>', type: 'text/html' });
  await page.goto(app.url);
}

test('a credentialed fetch passes its preflight, keeps cookies and reads headers', async ({ page, serve }) => {
  const api = await serve();
  await api.post('/login', { json: {}, cookies: { session: 'abc' } });
  await api.put('/me', (req) => ({ session: req.cookies.session }));
  await openApp(page, serve);
  const seen = await page.evaluate(async (url) => {
    const init = { credentials: 'include', headers: { 'content-type': 'application/json', 'x-app': '1' }, body: '{}' };
    await fetch(`${url}/login`, { ...init, method: 'POST' });
    const response = await fetch(`${url}/me`, { ...init, method: 'PUT' });
    return { type: response.type, source: response.headers.get('x-mihawk-source'), body: await response.json() };
  }, api.url);
  expect(seen).toEqual({ type: 'cors', source: expect.stringMatching(/^rule/), body: { session: 'abc' } });
});

test('an EventSource gets the events of a file, and resumes after the last', async ({ page, serve, folder }) => {
  folder.write('data/GET/ticks.sse', 'retry: 20\nid: 1\ndata: one\n\nid: 2\nevent: tock\ndata: two\n\n');
  const api = await serve();
  await openApp(page, serve);
  await page.evaluate((url) => {
    window.heard = [];
    const source = new EventSource(`${url}/ticks`, { withCredentials: true });
    for (const name of ['message', 'tock']) source.addEventListener(name, ({ data }) => heard.push(`${name} ${data}`));
  }, api.url);
  // Chromium takes seconds to come back, however short the retry.
  const resumed = await api.waitFor({ path: '/ticks', headers: { 'last-event-id': '2' } }, { timeout: 30_000 });
  expect(resumed.status).toBeLessThan(300);
  expect(await page.evaluate(() => heard)).toEqual(['message one', 'tock two']);
});
