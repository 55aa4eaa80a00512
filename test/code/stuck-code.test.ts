import { describe, expect, test } from 'vitest';
import { launch, startCli } from '../support/cli';
import { project } from '../support/project';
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
  const later = 'await new Promise((resolve) => setTimeout(resolve, 1500))';
  const { get, post } = await serve(
    {
      'middleware.js': 'module.exports = (ctx, next) => next()',
      'data/GET/delayed.json': [1],
      'data/GET/delayed.meta.json': { delay: 1500 },
      'data/GET/events.js': `module.exports = async function* () { ${later}; yield 'late'; }`,
      'data/GET/direct.js': `module.exports = async (data, { ctx: { res } }) => {
        res.statusCode = 200; res.write('a'); ${later}; res.end('b'); }`,
      'data/GET/held.json': [2],
    },
    // Even on a busy machine, what comes before each wait must fit in the limit.
    { limits: { logicMs: 1000 }, pauseTimeout: 1500 },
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

const ENTERED = 'require("node:fs").writeSync(1, "entered\\n")';
const FOREVER = [
  ['data/GET/a.ts', `export default (data, req, { state }) => {\n  state.n = 1; ${ENTERED};\n  for (;;) {}\n};`],
  [
    'data/GET/a.js',
    `module.exports = async (data, req, { state }) => { state.n = 1; ${ENTERED}; for (;;) await null; }`,
  ],
  [
    'data/GET/a.js',
    `module.exports = (data, req, { state }) => { state.n = 1; setTimeout(() => { ${ENTERED}; while (true); }); }`,
  ],
  [
    'rules/a.js',
    `module.exports = { reply(req, { state }) { state.n = 1; ${ENTERED}; /^(a+)+$/.test('a'.repeat(99) + '!'); } }`,
  ],
];

async function stuck(file, code) {
  const folder = project({ [`mocks/${file}`]: code });
  const server = await startCli(folder.root, ['--persist-state']);
  server.get('/a').catch(() => {});
  await expect.poll(server.output).toContain('entered');
  return { ...server, saved: () => folder.json('mocks/.mihawk/state.json').states[''].value };
}

// Windows has no signals that one process can send to another.
describe.skipIf(process.platform === 'win32')('code that never gives way', () => {
  test.each(FOREVER)('in %s ends at one Ctrl-C, named and with the state saved: %s', async (file, code) => {
    const server = await stuck(file, code);
    expect((await server.stop('SIGINT')).output).toMatch(
      new RegExp(`error mocks/${file}:[\\d:]+ this code was still running`),
    );
    expect(server.saved()).toEqual({ n: 1 });
  });

  test.each(['SIGTERM', 'SIGHUP'])('is named unasked, and ends at %s', async (signal) => {
    const server = await stuck(...FOREVER[0]);
    await expect.poll(server.output).toMatch(/warning mocks\/data\/GET\/a\.ts:\d+:\d+: this code has run for a second/);
    await server.stop(signal);
    expect(server.saved()).toEqual({ n: 1 });
  });

  test.each(['exit', 'SIGINT'])('in a listener for %s ends too', async (event) => {
    const server = await stuck(
      'data/GET/a.js',
      `process.prependListener('${event}', () => { for (;;); }); module.exports = () => ${ENTERED}`,
    );
    expect((await server.stop('SIGINT')).output).toContain('this code was still running');
  });

  test('as it loads ends too, also under check', async () => {
    const check = launch(project({ 'mocks/middleware.js': `${ENTERED}; for (;;) {}` }).root, ['check']);
    await expect.poll(check.output).toContain('entered');
    check.child.kill('SIGINT');
    expect((await check.ended).output).toContain('mocks/middleware.js:1');
  });

  test.each(['SIGINT', 'SIGTERM'])('for a while only leaves the server to stop in good order at %s', async (signal) => {
    const code = 'module.exports = () => { for (const end = Date.now() + 600; Date.now() < end; ); return [1]; }';
    const server = await startCli(project({ 'mocks/data/GET/a.js': code }).root);
    expect([(await server.get('/a')).json, (await server.get('/b')).status]).toEqual([[1], 200]);
    expect((await server.stop(signal)).code).toBe(0);
  });
});

test('process.exit() is named, and the state is saved', async () => {
  const folder = project({
    'mocks/data/GET/a.ts': 'export default (data, req, { state }) => {\n  state.n = 1;\n  process.exit(3);\n};',
  });
  const server = await startCli(folder.root, ['--persist-state']);
  server.get('/a').catch(() => {});
  expect(await server.ended).toMatchObject({
    code: 3,
    output: expect.stringMatching(/a\.ts:3:\d+: this call of process\.exit/),
  });
  expect(folder.json('mocks/.mihawk/state.json').states[''].value).toEqual({ n: 1 });
});

test('what a timer changes in the state is saved', async () => {
  const folder = project({
    'mocks/data/GET/a.js': 'module.exports = (data, req, { state }) => { setTimeout(() => { state.n = 2; }, 300); }',
  });
  await (await startCli(folder.root, ['--persist-state'])).get('/a');
  await expect.poll(() => folder.json('mocks/.mihawk/state.json').states[''].value).toEqual({ n: 2 });
});
