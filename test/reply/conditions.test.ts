import { expect, test } from 'vitest';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const [EARLIER, THEN, LATER] = [1, 2, 3].map((day) => new Date(Date.UTC(2020, 0, day)).toUTCString());
const tagged = (etag) => ({ headers: { ETag: etag, 'Last-Modified': THEN } });
const files = {
  'data/GET/a.txt': '0123456789',
  'data/GET/a.txt.meta.json': tagged('"v,1"'),
  'data/GET/weak.txt': '0123456789',
  'data/GET/weak.txt.meta.json': tagged('W/"v1"'),
  'data/GET/b.json': [1],
  'data/GET/b.meta.json': tagged('"v1"'),
  'data/GET/gone.meta.json': { ...tagged('"v1"'), status: 404 },
};

test.each([
  ['/b', { 'if-none-match': '"v1"', 'cache-control': 'no-cache' }, 304, ''],
  ['/a.txt', { 'if-none-match': '"v0", W/"v,1"' }, 304, ''],
  ['/b', { 'if-none-match': '*' }, 304, ''],
  ['/b', { 'if-none-match': '"v0"', 'if-modified-since': LATER }, 200, '[1]'],
  ['/b', { 'if-modified-since': THEN }, 304, ''],
  ['/b', { 'if-modified-since': EARLIER }, 200, '[1]'],
  ['/b', { 'if-modified-since': '3000' }, 200, '[1]'],
  ['/b', { 'if-match': '"v0"', 'if-none-match': '"v1"' }, 412, ''],
  ['/b', { 'if-match': '"v1"', 'if-unmodified-since': EARLIER }, 200, '[1]'],
  ['/b', { 'if-unmodified-since': EARLIER }, 412, ''],
  ['/weak.txt', { 'if-match': 'W/"v1"' }, 412, ''],
  ['/gone', { 'if-none-match': '"v1"' }, 404, ''],
  ['/a.txt', { range: 'bytes=0-1', 'if-none-match': '"v,1"' }, 304, ''],
  ['/a.txt', { range: 'bytes=0-1', 'if-range': '"v,1"' }, 206, '01'],
  ['/a.txt', { range: 'Bytes=0-1', 'if-range': THEN }, 206, '01'],
  ['/a.txt', { range: 'bytes=0-1', 'if-range': LATER }, 200, '0123456789'],
  ['/weak.txt', { range: 'bytes=0-1', 'if-range': 'W/"v1"' }, 200, '0123456789'],
  ['/a.txt', { range: 'bytes=-500' }, 206, '0123456789'],
  ['/a.txt', { range: 'bytes=-0' }, 416, ''],
])('%s with %j is a %i', async (path, headers, status, text) => {
  const reply = await (await serve(files)).get(path, headers);
  expect(reply).toMatchObject({ status, text });
  if (status === 304)
    expect([reply.headers.etag, reply.headers['content-type']]).toEqual([expect.any(String), undefined]);
});

test('a 304 never hides an edit, a variant, or what may have been edited in a recording', async () => {
  const backend = await upstream((_request, res) => res.setHeader('etag', '"v1"') && [1]);
  const { get, folder } = await serve(
    { ...files, 'data/GET/b@empty.json': [] },
    { cache: false, proxy: backend.url, proxyMode: 'record' },
  );
  const status = async (path, more = {}) => (await get(path, { 'if-none-match': '"v1"', ...more })).status;
  expect(await status('/b?x', { 'x-mihawk-scenario': 'empty' })).toBe(200);
  expect(await status('/b')).toBe(304);
  folder.write('data/GET/b.json', [2]);
  expect([await status('/b'), await status('/b')]).toEqual([200, 200]);
  expect([await status('/live'), await status('/live'), await status('/live')]).toEqual([200, 200, 304]);
});

test.each([204, 205, 304])('a %i has no body, from a file, a rule or a stream', async (status) => {
  const { get, mock } = await serve({
    'data/GET/a.json': [1],
    'data/GET/a.meta.json': { status },
    'data/GET/c.txt': 'x',
    'data/GET/c.txt.meta.json': { status },
  });
  await mock.get('/b', { status, text: 'x', delay: 1 });
  for (const path of ['/a', '/b', '/c.txt']) {
    const { text, headers } = await get(path);
    expect([text, headers['content-length']]).toEqual(['', status === 205 ? '0' : undefined]);
  }
});
