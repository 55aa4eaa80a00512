import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const data = { 'data/ANY/a.json': '{"v":1.0}', 'data/GET/b.json': ['b'] };
const koa = (code) => serve({ ...data, 'middleware.js': `export default async (ctx, next) => { ${code} }` });
const express = (code) =>
  serve({
    ...data,
    'middleware.cjs': `module.exports = (req, res, next) => { ${code} }; module.exports.isExpress = true`,
  });

test.each([
  ['await next(); ctx.body.v', 200, '{"v":1.0}'],
  ['await next(); ctx.body.hit = ctx.hitDefaultMock', 200, '{"v":1,"hit":true}'],
  ['await next(); ctx.body = [ctx.body]; ctx.status = 202', 202, '[{"v":1}]'],
  ['await next(); ctx.status = 204', 204, ''],
  ['next()', 200, '{"v":1.0}'],
  [
    'ctx.body = [ctx.routePath, ctx.mockRelPath, ctx.disableLogPrint, ctx.request.body]',
    200,
    '["POST /a","POST/a",false,[1]]',
  ],
  ['ctx.mockRelPath = "GET/b"; await next()', 200, '["b"]'],
  ['ctx.body = "own"; ctx.skipDefaultMock = true; await next()', 200, 'own'],
  ['ctx.status = 403', 403, 'Forbidden'],
  ['ctx.throw(401, "who?")', 401, expect.stringContaining('who?')],
  ['throw new Error("no")', 500, expect.stringContaining('middleware.js')],
  ['', 404, expect.stringContaining('neither answered')],
])('Koa: %s', async (code, status, text) => {
  expect(await (await koa(code)).post('/a', [1])).toMatchObject({ status, text });
});

test.each([
  ['res.status(201).json([req.body, req.query])', 201, '[[1],{"q":"2"}]'],
  ['res.send("hi")', 200, 'hi'],
  ['res.send(null)', 200, ''],
  ['res.status(404).send({})', 404, '{}'],
  ['res.sendStatus(418)', 418, expect.stringMatching(/teapot/i)],
  ['res.status(204).end()', 204, ''],
  ['res.write("a"); setImmediate(() => res.end("b"))', 200, 'ab'],
  ['setImmediate(next)', 200, '{"v":1.0}'],
  ['res.status(200); next()', 200, '{"v":1.0}'],
  ['res.status(202); next()', 202, '{"v":1.0}'],
  ['res.redirect(301, "/b")', 301, expect.any(String)],
  ['next(new Error("no"))', 500, expect.stringContaining('middleware.cjs')],
  ['next(Object.assign(new Error("who?"), { status: 401 }))', 401, expect.stringContaining('who?')],
])('Express: %s', async (code, status, text) => {
  const reply = await (await express(code)).post('/a?q=2', [1], { origin: 'http://localhost:3000' });
  expect(reply).toMatchObject({ status, text, headers: { 'access-control-allow-origin': 'http://localhost:3000' } });
});

test('a composed @koa/router answers its routes and passes on the rest', async () => {
  const load = (name) => `require(${JSON.stringify(createRequire(import.meta.url).resolve(name))})`;
  const { get, post } = await serve({
    ...data,
    'middleware.cjs': `const router = new (${load('@koa/router')}.Router)();
      router.post('/r/:id', (ctx) => { ctx.body = [ctx.params.id, ctx.request.body] });
      module.exports = [(ctx, next) => { ctx.set('x-a', '1'); return next() },
        ${load('koa-compose')}([router.routes(), router.allowedMethods()])];`,
  });
  expect(await post('/r/7', [1])).toMatchObject({ json: ['7', [1]], headers: { 'x-a': '1' } });
  expect(await get('/b')).toMatchObject({ json: ['b'], source: 'data/GET/b.json', headers: { 'x-a': '1' } });
  expect((await get('/r/7')).status).toBe(405);
  expect((await get('/nothing')).status).toBe(404);
});

test("a body that the folder's answer replaces takes its type with it, and Koa's cookies suit browsers", async () => {
  const middleware = `module.exports = (ctx, next) => {
    ctx.body = 'hello';
    ctx.cookies.set('__Host-a', '1').set('b', '2', { secure: true });
    ctx.cookies.set('c', '3', { sameSite: 'none' });
    ctx.cookies.set('d', '4');
    return next();
  }`;
  const { headers } = await (await serve({ 'middleware.js': middleware, 'data/GET/a.json': [1] })).get('/a');
  expect(headers['content-type']).toContain('application/json');
  expect(headers['set-cookie'].map((line) => /secure/.test(line))).toEqual([true, true, true, false]);
});
