import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const logic = (code, data = '{"n":1}') => serve({ 'data/ANY/a.json': data, 'data/ANY/a.ts': `export default ${code}` });

test.each([
  ['async (data) => ({ ...data, m: 2 })', 200, '{"n":1,"m":2}', 'application/json'],
  ['(data) => { data.n++ }', 200, '{"n":2}', 'application/json'],
  ['() => null', 200, 'null', 'application/json'],
  ['() => 0', 200, '0', 'application/json'],
  ['() => "[1.0]"', 200, '[1.0]', 'application/json'],
  ['() => "hi"', 200, 'hi', 'text/plain'],
  ['() => Buffer.from("hi")', 200, 'hi', 'application/octet-stream'],
  ['() => require("node:stream").Readable.from(["h", "i"])', 200, 'hi', 'application/octet-stream'],
  ['(_, __, { reply }) => reply({ status: 404, text: "<p>", type: "html" })', 404, '<p>', 'text/html'],
  ['() => Response.json([1], { status: 202 })', 202, '[1]', 'application/json'],
  ['(data, { ctx }) => { ctx.status = 201; return data }', 201, '{"n":1}', 'application/json'],
  ['(_, { ctx }) => { ctx.type = "xml"; return "<a/>" }', 200, '<a/>', 'application/xml'],
])('%s', async (code, status, text, type) => {
  const { get } = await logic(code);
  // Twice, since no request may see another's changes.
  for (const reply of [await get('/a'), await get('/a')]) {
    expect([reply.status, reply.text, reply.headers['content-type'].split(';')[0]]).toEqual([status, text, type]);
  }
});

test.each(['null', '"text"', '"7"', '{"id":9007199254740993}', '{"__proto__":{"a":1}}'])(
  'silent logic sends %s',
  async (data) => {
    expect((await (await logic('() => {}', data)).get('/a')).text).toBe(data);
  },
);

test('logic sees the request', async () => {
  const { get } = await logic(
    '(d, r) => [typeof d.id, r.method, r.query, r.cookies, r.body]',
    '{"id":9007199254740993}',
  );
  const ids = Array.from({ length: 25 }, (_, index) => String(index));
  const { json } = await get(`/a?b[c]=1&id=${ids.join('&id=')}`, { cookie: 'a=b%20c' });
  expect(json).toEqual(['bigint', 'GET', { 'b[c]': '1', id: ids }, { a: 'b c' }, {}]);
});

test('logic redirects and refuses through the context', async () => {
  const { get } = await logic('(_, { ctx, query }) => query.to ? ctx.redirect(query.to) : ctx.throw(401)');
  expect(await get('/a?to=/b')).toMatchObject({ status: 302, headers: { location: '/b' } });
  expect((await get('/a')).status).toBe(401);
});

test.each(['() => { throw new Error("no") }', 'async () => { throw "no" }', '() => new Map()', '7', '(('])(
  '%s is a 500',
  async (code) => {
    expect(await (await logic(code)).get('/a')).toMatchObject({
      status: 500,
      json: { file: expect.stringMatching(/a\.ts$/) },
    });
  },
);

test.each([
  ['<p>', '(text, { ctx }) => { ctx.status = 404; return text + "!" }', '<p>!'],
  ['42', '() => {}', '42'],
  ['4', '(text) => text + 2', '42'],
])('text made from the page %s is still HTML', async (page, code, text) => {
  const { get } = await serve({ 'data/GET/a.html': page, 'data/GET/a.html.js': `export default ${code}` });
  expect(await get('/a.html')).toMatchObject({ text, headers: { 'content-type': 'text/html; charset=utf-8' } });
});

test('with mockLogicFileType none, no code runs', async () => {
  const code = 'module.exports = () => { throw 1 }';
  const files = { 'data/GET/a.json': [1], 'data/GET/a.cjs': code, 'middleware.cjs': code };
  expect((await (await serve(files, { mockLogicFileType: 'none' })).get('/a')).json).toEqual([1]);
});
