import { get as httpGet } from 'node:http';
import { expect, test } from 'vitest';
import { delayOf } from '../../src/core/reply/outgoing';
import { serve } from '../support/serve';

const withMeta = (meta, options = {}) =>
  serve({ 'data/GET/a.json': { text: 'x'.repeat(100) }, 'data/GET/a.meta.json': meta, 'data/GET/ok.json': 1 }, options);

test.each([
  ['reset', /^ECONNRESET$/],
  ['garbage', /^HPE_/],
  ['truncate', /^ECONNRESET$/],
])('%s reaches the client as an error, and the server goes on', async (fault, code) => {
  const { get, url } = await withMeta({ fault });
  await expect(get('/a')).rejects.toMatchObject({ code: expect.stringMatching(code) });
  await expect(fetch(`${url}/a`).then((response) => response.text())).rejects.toThrow();
  expect((await get('/ok')).json).toBe(1);
});

test('truncate promises the whole length and sends half', async () => {
  const { url } = await withMeta({ fault: 'truncate' });
  const response = await new Promise((resolve) => httpGet(`${url}/a`, resolve));
  let received = 0;
  await new Promise((resolve) => response.on('data', (chunk) => (received += chunk.length)).on('error', resolve));
  expect([response.headers['content-length'], received]).toEqual(['111', 55]);
});

test.each([
  [{ fault: 'hang' }, {}],
  [{ delay: 3_600_000 }, {}],
  [{}, { delay: [3_600_000, 3_700_000] }],
])('%j with %j holds the reply while others pass, until the server closes', async (meta, options) => {
  const { get, mock, folder } = await withMeta(meta, options);
  folder.write('data/GET/ok.meta.json', { delay: 0 });
  const held = get('/a').then(
    () => 'answered',
    (error) => error.code,
  );
  expect((await get('/ok')).json).toBe(1);
  await mock.close();
  expect(await held).toBe('ECONNRESET');
});

test('bytesPerSecond sends the whole body in slices', async () => {
  const { url } = await withMeta({ bytesPerSecond: 400 });
  const chunks = [];
  await new Promise((resolve) =>
    httpGet(`${url}/a`, (response) => response.on('data', (chunk) => chunks.push(chunk)).on('end', resolve)),
  );
  expect(chunks.length).toBeGreaterThan(1);
  expect(JSON.parse(Buffer.concat(chunks).toString()).text).toHaveLength(100);
});

test('a random delay stays in its range', () => {
  const delays = Array.from({ length: 200 }, () => delayOf({ delay: [10, 20] }));
  expect(delays.every((delay) => delay >= 10 && delay <= 20)).toBe(true);
  expect(new Set(delays).size).toBeGreaterThan(100);
});

test.each([{ delay: 3_600_000 }, { bytesPerSecond: 1 }, { fault: 'hang' }])(
  'a client that leaves %j frees the stream',
  async (meta) => {
    const { url, get } = await serve({
      'data/GET/a.meta.json': meta,
      'data/GET/a.js': `const { Readable } = require('node:stream');
      module.exports = (data, req, { state }) => {
        state.stream = 'open';
        return new Readable({ read() { this.push('endless') } }).on('close', () => { state.stream = 'closed' });
      };`,
      'data/GET/state.js': 'module.exports = (data, req, { state }) => state',
    });
    const request = httpGet(`${url}/a`).on('error', () => {});
    await expect.poll(async () => (await get('/state')).json.stream).toBe('open');
    request.destroy();
    await expect.poll(async () => (await get('/state')).json.stream).toBe('closed');
  },
);
