import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const bytes = Buffer.from(Array.from({ length: 256 }, (_, index) => index));

test('other files keep their bytes and get their type', async () => {
  const { get, send } = await serve({
    'data/GET/logo@2x.png': bytes,
    'data/GET/index.html': '<p>',
    'data/GET/empty.txt': '',
    'data/GET/a%2Ejs': 'alert(1)',
    'data/GET/gone.txt': 'gone',
    'data/GET/gone.txt.meta.json': { status: 410 },
  });
  expect(await get('/logo@2x.png')).toMatchObject({ bytes, headers: { 'content-type': 'image/png' } });
  expect(await send('HEAD', '/logo@2x.png')).toMatchObject({ text: '', headers: { 'content-length': '256' } });
  expect((await get('/')).headers['content-type']).toBe('text/html; charset=utf-8');
  expect(await get('/empty.txt')).toMatchObject({ status: 200, text: '' });
  expect(await get('/a.js')).toMatchObject({
    text: 'alert(1)',
    headers: { 'content-type': expect.stringContaining('javascript') },
  });
  expect(await get('/gone.txt', { range: 'bytes=0-1' })).toMatchObject({ status: 410, text: 'gone' });
});

test.each([
  ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
  ['bytes=-2', 206, '89', 'bytes 8-9/10'],
  ['bytes=8-99', 206, '89', 'bytes 8-9/10'],
  ['bytes=10-', 416, '', 'bytes */10'],
  ['bytes=0-1,5-6', 200, '0123456789', undefined],
  ['lines=1-2', 200, '0123456789', undefined],
])('Range: %s gives %i', async (range, status, text, contentRange) => {
  const reply = await (await serve({ 'data/GET/a.txt': '0123456789' })).get('/a.txt', { range });
  expect([reply.status, reply.text, reply.headers['content-range']]).toEqual([status, text, contentRange]);
});
