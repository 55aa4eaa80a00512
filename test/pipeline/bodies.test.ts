import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const echo = (options = {}) => serve({ 'data/ANY/a.js': 'export default (_, req) => ({ body: req.body })' }, options);
const JSON_TYPE = { 'content-type': 'application/json' };
const FORM = 'application/x-www-form-urlencoded';
const many = Array.from({ length: 25 }, (_, index) => String(index));
const part = (name, value) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;

test.each([
  ['application/json', '{"a":1}', { a: 1 }],
  ['application/vnd.api+json', 'null', null],
  ['application/json', '{"a":', '{"a":'],
  ['application/json', '', {}],
  [FORM, 'a=1+2&b[c]=%C3%A9', { a: '1 2', b: { c: 'é' } }],
  [FORM, `id=${many.join('&id=')}`, { id: many }],
  ['text/plain; charset=iso-8859-1', Buffer.from('é', 'latin1'), 'é'],
  ['application/xml', '<a/>', '<a/>'],
  ['image/png', Buffer.from([0, 255]), { type: 'Buffer', data: [0, 255] }],
  ['multipart/form-data; boundary=b', `${part('a', 1)}${part('a', 'é')}--b--\r\n`, { a: ['1', 'é'] }],
  ['multipart/form-data; boundary=b', part('a', 1), part('a', 1)],
  ['multipart/form-data', 'x', 'x'],
])('%s: %j', async (type, sent, body) => {
  const { send } = await echo();
  for (const method of ['POST', 'DELETE', 'GET']) {
    expect((await send(method, '/a', sent, { 'content-type': type })).json).toEqual({ body });
  }
});

test('a gzipped body arrives with its big integers', async () => {
  const reply = await (await echo()).post('/a', gzipSync('[9007199254740993]'), {
    ...JSON_TYPE,
    'content-encoding': 'gzip',
  });
  expect(reply.text).toBe('{"body":[9007199254740993]}');
});

test('an upload keeps its bytes and leaves no file', async () => {
  const { url } = await serve({
    'data/POST/a.js': `export default (_, { body, files: { f } }) =>
      ({ body, name: f.originalFilename, bytes: [...require('node:fs').readFileSync(f.filepath)], path: f.filepath })`,
  });
  const bytes = Array.from({ length: 256 }, (_, index) => index);
  const body = new FormData();
  body.set('f', new Blob([Buffer.from(bytes)]), '图.png');
  body.set('n', '1');
  const seen = JSON.parse(await (await fetch(`${url}/a`, { method: 'POST', body })).text());
  expect(seen).toMatchObject({ body: { n: '1' }, name: '图.png', bytes });
  await expect.poll(() => existsSync(seen.path)).toBe(false);
});

test.each([
  ['bodyBytes', 'x'.repeat(101), {}],
  ['bodyBytes', gzipSync('x'.repeat(5000)), { 'content-encoding': 'gzip' }],
  ['uploadBytes', 'x'.repeat(201), { 'content-type': 'Multipart/Form-Data; boundary=b' }],
  ['jsonDepth', '[[[[1]]]]', JSON_TYPE],
])('past %s it is a 413 that names the limit', async (limit, body, headers) => {
  const { post } = await echo({ limits: { bodyBytes: 100, uploadBytes: 200, jsonDepth: 3 } });
  expect(await post('/a', body, headers)).toMatchObject({
    status: 413,
    text: expect.stringContaining(`limits.${limit}`),
  });
});
