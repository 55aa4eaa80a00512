// What every host must do with one folder. A step is a request, and what its reply must hold.

/** These need nothing but the core. */
export const CORE_FILES = {
  'data/GET/users.json': ['ada'],
  'data/GET/users@empty.json': [],
  'data/GET/users~admins.json': ['root'],
  'data/GET/users~admins.meta.json': {
    when: { query: { role: 'admin' } },
    status: 203,
    headers: { 'X-Role': 'admin' },
  },
  'data/GET/users/[id].json': { name: 'ada' },
  'data/GET/users/[id].js': 'module.exports = (data, req) => ({ ...data, id: req.params.id })',
  'data/POST/count.js':
    'module.exports = async (data, req, { state, reply }) => reply({ status: 201, json: (state.n += req.body.by) })',
  'data/GET/todos.json': [{ id: 1, title: 'a' }],
  'data/GET/todos.meta.json': { resource: true },
  'data/GET/old.meta.json': { status: 302, headers: { location: '/users' } },
  'state.json': { n: 10 },
  'routes.json': { '/v2/**': '[method]/[...path]' },
  'rules/jobs.json': [
    { when: { path: '/jobs/:id(\\d+)' }, reply: [{ text: 'queued' }, { text: 'done' }], times: 3, title: 'job' },
    { when: { method: 'POST', path: '/jobs/*', body: { urgent: true } }, reply: { status: 202 } },
    { when: { path: '/jobs/**' }, reply: { status: 410, base64: 'Z29uZQ==' } },
  ],
};

const posting = (body) => ({ method: 'POST', body });

export const CORE_JOURNEYS = {
  'files, variants and aliases': [
    ['/users', {}, { status: 200, text: '["ada"]', headers: { 'x-mihawk-source': 'data/GET/users.json' } }],
    ['/users', { headers: { 'x-mihawk-scenario': 'empty' } }, { text: '[]' }],
    ['/users?role=admin', {}, { status: 203, text: '["root"]', headers: { 'x-role': 'admin' } }],
    ['/v2/users', {}, { text: '["ada"]' }],
    ['/old', {}, { status: 302, headers: { location: '/users' } }],
  ],
  'logic and state': [
    ['/users/caf%C3%A9', {}, { text: '{"name":"ada","id":"café"}' }],
    ['/count', posting({ by: 2 }), { status: 201, text: '12' }],
    ['/count', posting({ by: 3 }), { text: '15' }],
  ],
  'a resource': [
    ['/todos', posting({ title: 'b' }), { status: 201, headers: { location: '/todos/2' } }],
    ['/todos/1', { method: 'DELETE' }, { status: 200 }],
    ['/todos?title_like=^B', {}, { text: '[{"id":2,"title":"b"}]', headers: { 'x-total-count': '1' } }],
    ['/todos/1', {}, { status: 404 }],
  ],
  rules: [
    ...['queued', 'done', 'done'].map((text) => ['/jobs/1', {}, { text, headers: { 'x-mihawk-source': 'rule:job' } }]),
    ['/jobs/1', {}, { status: 410, text: 'gone' }],
    ['/jobs/1', posting({ urgent: true }), { status: 202 }],
  ],
};

export const NODE_FILES = {
  'data/GET/page.txt': '0123456789',
  'data/GET/ticks.sse': 'data: 1\n\ndata: 2\n\n',
  'data/GET/koa.ts':
    'export default (data: object, req) => { req.ctx.status = 207; req.ctx.set("x-koa", "1"); return [req.ctx.state.seen]; }',
  'data/GET/locked.js': 'module.exports = (data, req) => req.ctx.throw(401)',
  'data/GET/large.js':
    'module.exports = () => require("node:stream").Readable.from(Array(100).fill("x".repeat(10_000)))',
  'data/GET/direct.js':
    'module.exports = (data, { ctx: { res } }) => { res.statusCode = 200; res.write("a"); res.end("b"); }',
  'middleware.js':
    'module.exports = async (ctx, next) => { ctx.state.seen = 1; await next(); if (ctx.query.wrap) ctx.body = { data: ctx.body }; }',
};

export const NODE_JOURNEYS = {
  'bytes and streams': [
    ['/page.txt', { headers: { range: 'bytes=2-4' } }, { status: 206, text: '234' }],
    ['/page.txt', { method: 'HEAD' }, { text: '', headers: { 'content-length': '10' } }],
    ['/ticks', {}, { text: 'data: 1\n\ndata: 2\n\n', headers: { 'content-type': 'text/event-stream' } }],
    ['/large', {}, { text: 'x'.repeat(1e6) }],
  ],
  'real Koa': [
    ['/koa', {}, { status: 207, text: '[1]', headers: { 'x-koa': '1' } }],
    ['/users?wrap=1', {}, { text: '{"data":["ada"]}' }],
    ['/locked', {}, { status: 401 }],
    ['/direct', {}, { text: 'ab', headers: { 'x-mihawk-source': 'data/GET/direct.js' } }],
  ],
};

export async function walk(steps, ask, expect) {
  for (const [path, options, expected] of steps) expect(await ask(path, options), path).toMatchObject(expected);
}
