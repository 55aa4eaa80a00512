import { once } from 'node:events';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { watched } from '../support/reloading';

const TICK =
  'const tick = () => { globalThis.ticks[VERSION] = (globalThis.ticks[VERSION] ?? 0) + 1; }; globalThis.ticks ??= {};';
const LOOPS = [
  'setInterval(tick, 5)',
  'globalThis.setInterval(tick, 5)',
  'require("node:timers").setInterval(tick, 5)',
  '(function again() { tick(); setTimeout(again, 5); })()',
  '(async () => { for (;;) { await new Promise((resolve) => setTimeout(resolve, 5)); tick(); } })()',
  '(async () => { for (;;) { await require("timers/promises").setTimeout(5); tick(); } })()',
  '(async () => { for (;;) { await require("mihawk/tools").sleep(5); tick(); } })()',
  'require("./_helper.js").every(tick)',
];

test.each([...LOOPS.map((loop) => [loop, '']), ['', 'setInterval(tick, 5)']])(
  '%s%s stops with its module',
  async (atLoad, atRequest) => {
    const code = (name) => `${TICK.replaceAll('VERSION', `"${name}"`)} ${atLoad}; let isFirst = true;
    module.exports = () => { if (isFirst) { ${atRequest} } isFirst = false; return globalThis.ticks; };`;
    const app = await watched({
      'mocks/data/GET/a.js': code('old'),
      'mocks/data/GET/_helper.js': 'exports.every = (tick) => setInterval(tick, 5);',
    });
    const ticks = async () => (await app.get('/a')).json;
    await expect.poll(async () => (await ticks()).old).toBeGreaterThan(3);
    app.write('mocks/data/GET/a.js', code('new'));
    await expect.poll(async () => (await ticks()).new).toBeGreaterThan(2);
    const before = await ticks();
    await expect.poll(async () => (await ticks()).new).toBeGreaterThan(before.new + 10);
    expect((await ticks()).old).toBe(before.old);
  },
);

test('a request, a socket and a single timeout that began before a save go on', async () => {
  const wait = 'await new Promise((resolve) => setTimeout(resolve, 5))';
  const app = await watched({
    'mocks/data/GET/slow.js': `module.exports = async (data, req, { state }) => { state.began = true; while (!state.go) ${wait}; return 'old'; }`,
    'mocks/data/GET/job.js':
      'module.exports = (data, req, { state }) => { setTimeout(() => { state.done = true; }, 1000); }',
    'mocks/data/GET/go.js': 'module.exports = (data, req, { state }) => { state.go = true; }',
    'mocks/data/WS/feed.js': 'module.exports = (socket) => { setInterval(() => socket.send("old"), 5); }',
  });
  const state = async () => (await app.get('/__mihawk/api/state')).json;
  const socket = new WebSocket(`${app.url.replace('http', 'ws')}/feed`);
  const slow = app.get('/slow');
  await Promise.all([once(socket, 'message'), expect.poll(state).toMatchObject({ began: true }), app.get('/job')]);
  for (const file of ['WS/feed', 'GET/job', 'GET/slow'])
    app.write(`mocks/data/${file}.js`, 'module.exports = () => ["new"]');
  await app.answers('/slow', ['new']);
  for (let count = 0; count < 5; count++) await once(socket, 'message');
  await app.get('/go');
  expect((await slow).text).toBe('old');
  await expect.poll(state).toMatchObject({ done: true });
  socket.close();
});
