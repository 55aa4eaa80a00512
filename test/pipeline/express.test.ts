import { once } from 'node:events';
import express from 'express4';
import { expect, onTestFinished, test } from 'vitest';
import { call } from '../support/http';
import { serve } from '../support/serve';

const route = (req) => ({ query: req.query, user: req.user ?? null });

// Each runs in the real Express too, in front of a route that does what the mock does.
test.each(
  [
    [(req, _res, next) => next(void Object.assign(req, { query: { page: 2, deep: { a: 1 } }, user: 'ada' }))],
    [(req, _res, next) => next(void Object.defineProperty(req, 'query', { value: { redefined: '1' } }))],
    [
      (_req, res, next) => {
        const { send } = res;
        res.send = function (body) {
          return send.call(this, `[${body}]`);
        };
        next();
      },
    ],
    [
      (_req, res, next) => {
        const json = res.json.bind(res);
        res.json = (data) => setImmediate(() => res.status(201) && json({ data }));
        next();
      },
      (_req, _res, next) => next(),
    ],
    [
      (_req, res, next) => {
        const { send } = res;
        res.send = (body) => send.call(res, `[${body}]`);
        next();
      },
      (_req, res) => res.json(1),
    ],
    [
      (_req, res, next) => {
        const { end } = res;
        res.end = () => {
          res.removeHeader('content-length');
          end.call(res, '"other"');
        };
        next();
      },
    ],
    [(_req, res) => res.jsonp({ a: 1 })],
    [(_req, res) => res.links({ next: '/2' }).format({ html: () => res.send('page'), json: () => res.send({ a: 1 }) })],
    [(_req, res) => res.sendStatus(418)],
    [
      (_req, _res, next) => next(Object.assign(new Error('no'), { status: 400, extra: 1 })),
      (error, _req, res, _next) => res.status(422).json(error.extra),
    ],
  ].map((functions) => [functions]),
)('middleware does what it does in Express: %s', async (functions) => {
  const real = express()
    .use(...functions)
    .get('/a', (req, res) => res.json(route(req)))
    .listen(0, '127.0.0.1');
  await once(real, 'listening');
  onTestFinished(() => real.close());
  const { url } = await serve({
    'middleware.js': `module.exports = [${functions}].map((fn) => Object.assign(fn, { isExpress: true }));`,
    'data/GET/a.js': `module.exports = (data, req) => (${route})(req)`,
  });
  const ask = async (base) => {
    const { status, text, headers } = await call(base, '/a?callback=a.b<', { headers: { accept: 'application/json' } });
    return { status, text, type: headers['content-type'], link: headers.link };
  };
  expect(await ask(url)).toEqual(await ask(`http://127.0.0.1:${real.address().port}`));
});

test.each([
  ['res.render("a")', 'no views'],
  ['res.cookie("a", "b", { signed: true })', 'cannot sign'],
])('%s says that it cannot', async (code, reason) => {
  const { get } = await serve({
    'middleware.js': `module.exports = Object.assign((req, res) => ${code}, { isExpress: true })`,
  });
  expect(await get('/a')).toMatchObject({ status: 500, text: expect.stringContaining(reason) });
});
