import { expect, test } from 'vitest';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const limits = { logicMs: 60 };
const NEVER = 'new Promise(() => {})';

test.each([
  ['data/GET/a.js', `module.exports = () => ${NEVER}`],
  ['rules/a.js', `module.exports = { reply: () => ${NEVER} }`],
  ['middleware.js', `module.exports = () => ${NEVER}`],
  ['middleware.js', `module.exports = async (ctx, next) => { await next(); await ${NEVER}; }`],
  ['middleware.js', 'module.exports = Object.assign((req, res, next) => {}, { isExpress: true })'],
])('%s that never finishes gets a 504 with its name: %s', async (file, code) => {
  const { get, mock } = await serve({ [file]: code }, { limits });
  const { status, json } = await get('/a');
  expect(status).toBe(504);
  expect(json.error).toContain(`${file} did not finish in 60 ms, which is limits.logicMs`);
  expect(await mock.requests()).toMatchObject([{ status: 504 }]);
});

test('so does a proxy hook', async () => {
  const proxy = { target: (await upstream()).url, hook: () => new Promise(() => {}) };
  const { get } = await serve({}, { limits, proxy });
  expect(await get('/a')).toMatchObject({ status: 504, text: expect.stringContaining('The proxy hook') });
});

test('stuck logic is blamed, not the middleware around it', async () => {
  const { get } = await serve(
    { 'middleware.js': 'module.exports = (ctx, next) => next()', 'data/GET/a.js': `module.exports = () => ${NEVER}` },
    { limits },
  );
  expect((await get('/a')).json.error).toContain('a.js did not finish');
});

test('delays, streams, direct writes and breakpoints may take longer', async () => {
  const later = 'await new Promise((resolve) => setTimeout(resolve, 200))';
  const { get, post } = await serve(
    {
      'middleware.js': 'module.exports = (ctx, next) => next()',
      'data/GET/delayed.json': [1],
      'data/GET/delayed.meta.json': { delay: 200 },
      'data/GET/events.js': `module.exports = async function* () { ${later}; yield 'late'; }`,
      'data/GET/direct.js': `module.exports = async (data, { ctx: { res } }) => {
        res.statusCode = 200; res.write('a'); ${later}; res.end('b'); }`,
      'data/GET/held.json': [2],
    },
    { limits, pauseTimeout: 200 },
  );
  expect((await post('/__mihawk/api/breakpoints', { when: { path: '/held' } })).status).toBe(201);
  const replies = await Promise.all(['/delayed', '/events', '/direct', '/held'].map((path) => get(path)));
  expect(replies.map(({ text }) => text.trim())).toEqual(['[1]', 'data: late', 'ab', '[2]']);
});

test.each([0, 2 ** 40])('logicMs %d lets code wait', async (logicMs) => {
  const code = 'module.exports = () => new Promise((resolve) => setTimeout(resolve, 30, [1]))';
  const { get } = await serve({ 'data/GET/a.js': code }, { limits: { logicMs } });
  expect((await get('/a')).json).toEqual([1]);
});
