import { expect, test } from 'vitest';
import { seeded } from '../support/random';
import { serve } from '../support/serve';

test('a full journal keeps each request with its own reply, and what was read from it never changes', async () => {
  const { int, text } = seeded(23);
  const files = { 'data/POST/echo.js': 'module.exports = (_, req) => req.body;' };
  const { mock } = await serve(files, { limits: { journalEntries: 8 } });
  const [sent, readings] = [[], []];
  for (let count = 0; count < 300; count++) {
    const body = { count, text: text(['a', 'é', '😀'], 0, 30) };
    const headers = { 'content-type': 'application/json', 'x-kind': `${int(0, 1)}` };
    await (await fetch(`${mock.url}/echo?n=${count}`, { method: 'POST', headers, body: JSON.stringify(body) })).text();
    sent.push({ query: { n: `${count}` }, headers, body, reply: { status: 200, body: JSON.stringify(body) } });
    if (count % 47 === 46) readings.push([await mock.requests(), sent.slice(-8)]);
  }
  for (const [entries, expected] of readings) expect(entries).toMatchObject(expected);
  expect(readings).toHaveLength(6);
});
