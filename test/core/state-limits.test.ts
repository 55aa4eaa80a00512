import { once } from 'node:events';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../dist/index.js';
import { sizeOf } from '../../src/core/scope/size';
import { startCli } from '../support/cli';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';

const as = (id) => ({ 'x-mihawk-scope': `s${id}` });
const rows = (count) => Array.from({ length: count }, (_, id) => ({ id, name: `row ${id}`, tags: ['a'] }));
const resource = (name, data) => ({
  [`data/GET/${name}.json`]: data,
  [`data/GET/${name}.meta.json`]: { resource: true },
});
const inMocks = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`mocks/${name}`, content]));
const logic = (body) => `module.exports = (data, req, { state }) => { ${body} }`;
const item = { text: 'x'.repeat(900) };

test('sizeOf gives the length of the JSON', () => {
  const random = seeded(7);
  const value = (depth) =>
    random.pick([
      () => random.text([...'a"\\\né用😀'], 0, 5),
      () => random.pick([null, true, -1.5, 1e21, 7]),
      () => random.list(0, depth, () => value(depth - 1)),
      () => Object.fromEntries(random.list(0, depth, (_, index) => [`k${index}`, value(depth - 1)])),
    ])();
  for (const each of random.list(500, 500, () => value(4)))
    expect(sizeOf(each).bytes).toBe(Buffer.byteLength(JSON.stringify(each)));
});

test.each([[[]], [['--no-cache']]])(
  'with %j a scope pays for what it uses, and a full heap is a 507',
  async (flags) => {
    const files = {
      ...resource('big', rows(20_000)),
      ...resource('tiny', rows(1)),
      'state.json': { n: 0, large: rows(20_000) },
    };
    const folder = project(inMocks({ ...files, 'data/POST/count.js': logic('return ++state.n') }));
    const { get, post, send } = await startCli(folder.root, flags, {
      env: { NODE_OPTIONS: '--max-old-space-size=128' },
    });
    const statuses = new Set();
    for (let id = 0; id < 60; id++) {
      expect((await get('/big/7', as(id))).status).toBe(200);
      expect([(await post('/tiny', {}, as(id))).json, (await post('/count', '', as(id))).json]).toEqual([{ id: 1 }, 1]);
    }
    for (let id = 0; id < 60; id++) statuses.add((await post('/big', {}, as(id))).status);
    expect([...statuses]).toEqual([201, 507]);
    expect((await post('/big', {}, as(59))).json.error).toContain('would not fit in memory');
    await send('DELETE', '/__mihawk/api/scopes/s0');
    expect((await post('/big', {}, as(59))).status).toBe(201);
  },
  120_000,
);

test('allStateBytes is a total of all scopes, and stateBytes of all scenarios', async () => {
  const { post } = await serve(
    { ...resource('a', []), 'state@other.json': {} },
    { limits: { stateBytes: 1500, allStateBytes: 2500 } },
  );
  expect((await post('/a', item, as(1))).status).toBe(201);
  expect((await post('/a', item, { ...as(1), 'x-mihawk-scenario': 'other' })).text).toContain('limits.stateBytes');
  expect((await post('/a', item, as(2))).status).toBe(201);
  expect((await post('/a', item, as(3))).text).toContain('limits.allStateBytes');
});

test('saved state counts after a restart', async () => {
  const folder = project(inMocks(resource('a', [])));
  for (let run = 0; run < 3; run++) {
    const server = await startCli(folder.root, ['--persist-state', '--limits', '{stateBytes: 3000}']);
    for (let count = 0; count < 4; count++) await server.post('/a', item);
    expect((await server.get('/a')).json).toHaveLength(3);
    await server.stop();
  }
});

test.each([3000, 200_000])(
  'what logic adds past %i bytes is a 507 and is put back, and it can still read and remove',
  async (stateBytes) => {
    const { post, get, send, mock } = await serve(
      {
        'state.json': { list: [] },
        'data/POST/a.js': logic(
          'state.list.push(req.body); (state.seen ??= new Set()).add(state.list.length); return state.list.length',
        ),
        'data/GET/a.js': logic('return [state.list.length, state.seen.size]'),
        'data/DELETE/a.js': logic('state.list.pop()'),
      },
      { limits: { stateBytes } },
    );
    const big = { text: 'x'.repeat(stateBytes * 0.3) };
    const statuses = [];
    for (let count = 0; count < 6; count++) statuses.push((await post('/a', big)).status);
    expect([statuses, (await get('/a')).json]).toEqual([
      [200, 200, 200, 507, 507, 507],
      [3, 3],
    ]);
    await send('DELETE', '/a');
    expect((await post('/a', big)).json).toBe(3);
    await expect(mock.setState({ text: 'x'.repeat(stateBytes) })).rejects.toThrow('limits.stateBytes');
    expect((await mock.state()).seen).toEqual([1, 2, 3]);
  },
);

test('so is what a socket adds', async () => {
  const handler =
    'module.exports = (socket, req, { state }) => socket.on("message", (text) => (state.all ??= []).push(String(text)))';
  const { url, mock } = await serve({ 'data/WS/a.js': handler }, { limits: { stateBytes: 3000 } });
  const socket = new WebSocket(`${url.replace('http', 'ws')}/a`);
  await once(socket, 'open');
  for (let count = 1; count <= 3; count++) {
    socket.send(item.text);
    await expect.poll(async () => (await mock.state()).all?.length).toBe(count);
  }
  socket.send(item.text);
  expect([(await once(socket, 'close'))[0], (await mock.state()).all.length]).toEqual([1011, 3]);
});

test('rules, breakpoints and settings share allRulesBytes, and removing some makes room', async () => {
  const { mock } = await serve({}, { limits: { allRulesBytes: 2500 } });
  const [first, second] = [await (await connect(mock.url)).scope(), await mock.scope()];
  const rule = await first.get('/a', item);
  await second.breakpoint({ body: item });
  for (const add of [
    () => mock.get('/a', item),
    () => mock.breakpoint({ body: item }),
    () => mock.setSettings({ fallback: item }),
  ])
    await expect(add()).rejects.toMatchObject({
      status: 507,
      message: expect.stringContaining('limits.allRulesBytes'),
    });
  await rule.remove();
  await mock.get('/a', item);
  await second.close();
  await first.get('/a', item);
});

test('a seed that is only reformatted keeps what was posted, in this run and the next', async () => {
  const folder = project(inMocks(resource('a', '[{"id":1,"b":1.0}]')));
  const first = await startCli(folder.root, ['--persist-state', '--no-cache']);
  await first.post('/a', {});
  folder.write('mocks/data/GET/a.json', '// rows\r\n[\r\n  { b: 1, id: 1 },\r\n]');
  expect((await first.get('/a')).json).toHaveLength(2);
  await first.stop();
  folder.write('mocks/data/GET/a.json', '[ { "id": 1, "b": 1 } ]');
  const second = await startCli(folder.root, ['--persist-state', '--no-cache']);
  expect((await second.get('/a')).json).toHaveLength(2);
  folder.write('mocks/data/GET/a.json', '[ { "id": 1, "b": 2 } ]');
  expect((await second.get('/a')).json).toEqual([{ id: 1, b: 2 }]);
});

test('saved state comes back as it was, or its key is named', async () => {
  const values = `{ map: new Map([[1, new Set([new Date(5)])], [{ a: 1n }, Buffer.from('é')]]), bytes: new Uint16Array([1, 500]),
    odd: [NaN, -Infinity, 2n ** 70n, /a/g, new URL('http://a.test/')], plain: { types: [], $type: 'Map' } }`;
  const folder = project({
    'mocks/data/POST/a.js': logic(
      `state.kept = ${values}; state.cart = [new (class Cart {})()]; state.loop = {}; state.loop.self = state.loop;`,
    ),
    'mocks/data/GET/a.js': logic(`require('node:assert').deepStrictEqual(state.kept, ${values}); return ['same']`),
  });
  const first = await startCli(folder.root, ['--persist-state']);
  await first.post('/a');
  const { output } = await first.stop();
  expect(output.match(/warning "[^"]+"/g)).toEqual(['warning "cart[0]"', 'warning "loop.self"']);
  expect((await (await startCli(folder.root, ['--persist-state'])).get('/a')).json).toEqual(['same']);
});

test('what timers add is bounded too, until a reset', async () => {
  const { get, mock } = await serve(
    { 'data/GET/a.js': logic('const list = (state.list ??= []); setTimeout(() => list.push("x".repeat(400)));') },
    { limits: { stateBytes: 3000 } },
  );
  await expect.poll(async () => (await get('/a')).text).toContain('from a timer');
  for (let count = 0; count < 20; count++) expect((await get('/a')).status).toBe(507);
  expect((await mock.state()).list.length).toBeLessThan(12);
  await mock.reset();
  expect((await get('/a')).status).toBe(200);
});

test('under a small heap, refused changes are freed, and large replies may wait in numbers', async () => {
  const files = {
    ...resource('big', rows(60_000)),
    'data/POST/keep.js': logic('(state.list ??= []).push(req.body); return []'),
  };
  const { url, post, get } = await startCli(project(inMocks(files)).root, [], {
    env: { NODE_OPTIONS: '--max-old-space-size=128' },
  });
  const statuses = new Set();
  for (let id = 0; id < 60; id++) statuses.add((await post('/keep', Array(40_000).fill({}), as(id))).status);
  expect([...statuses]).toEqual([200, 507]);
  await (await connect(url)).setSettings({ delay: 2000 });
  const replies = await Promise.all(
    Array.from({ length: 50 }, () => get('/big?_start=1').then(({ status }) => status)),
  );
  expect(new Set(replies)).toEqual(new Set([200]));
}, 120_000);

test('a seed that is empty in the midst of a save wipes nothing', async () => {
  const { post, get, folder } = await serve(resource('a', []), { cache: false });
  await post('/a', {});
  for (const content of ['', '[]']) {
    folder.write('data/GET/a.json', content);
    expect((await get('/a')).json).toEqual([{ id: 1 }]);
  }
});
