import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { connect } from '../../dist/index.js';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

async function open(url, protocols = [], options = {}) {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), protocols, options);
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on('message', (message) => messages.push(String(message)));
  const closed = new Promise((resolve) => socket.once('close', resolve));
  await once(socket, 'open');
  return { socket, messages: () => messages, closed };
}

const CHAT = `export default (socket, req, { state, broadcast }) => {
  socket.send(req.params.room + ' ' + (state.visits = (state.visits ?? 0) + 1));
  socket.on('message', async (text) => {
    if (String(text) === 'boom') throw new Error('boom');
    broadcast({ said: String(text) });
  });
}`;

test('a handler has params, state and a broadcast to its own path and scope', async () => {
  const { url, mock } = await serve({ 'data/WS/chat/[room].ts': CHAT });
  const [a, b, elsewhere, scoped] = [
    await open(`${url}/chat/x`),
    await open(`${url}/chat/x`),
    await open(`${url}/chat/y`),
    await open(`${(await mock.scope()).url}/chat/x`),
  ];
  a.socket.send('hi');
  await expect.poll(b.messages).toEqual(['x 2', '{"said":"hi"}']);
  await expect.poll(() => [elsewhere.messages(), scoped.messages()]).toEqual([['y 3'], ['x 1']]);
});

test('a throwing handler closes that socket alone, and an edit applies to new connections only', async () => {
  const folder = project({ 'mocks/data/WS/chat/[room].ts': CHAT });
  const { url, output } = await startCli(folder.root);
  const [a, b] = [await open(`${url}/chat/x`), await open(`${url}/chat/x`)];
  a.socket.send('boom');
  expect(await a.closed).toBe(1011);
  await expect.poll(output).toMatch(/WS +\/chat\/x +101[\s\S]*\[room\].ts:4:\d+: boom/);
  folder.write('mocks/data/WS/chat/[room].ts', `export default (socket) => socket.send('edited')`);
  await expect.poll(output).toContain('changed');
  await expect.poll((await open(`${url}/chat/x`)).messages).toEqual(['edited']);
  b.socket.send('still');
  await expect.poll(b.messages).toContain('{"said":"still"}');
});

test('a script sends timed messages, and replies by the usual matcher', async () => {
  const script = {
    messages: [{ text: 'first' }, { delay: 5, json: { n: 2 } }],
    rules: [
      { when: { body: { type: 'ping' }, query: { v: 2 } }, reply: [{ text: 'pong' }, { text: 'again' }] },
      { when: { body: 'bye' }, reply: { close: 4001 } },
    ],
  };
  const client = await open(`${(await serve({ 'data/WS/feed.json': script })).url}/feed?v=2`);
  await expect.poll(client.messages).toEqual(['first', '{"n":2}']);
  for (const message of ['unknown', '{"type":"ping","extra":1}', 'bye']) client.socket.send(message);
  expect([await client.closed, client.messages().slice(2)]).toEqual([4001, ['pong', 'again']]);
});

test('a miss, a bad script and a meta with a status each refuse the handshake', async () => {
  const folder = project({
    'mocks/data/WS/bad.json': { mesages: [] },
    'mocks/data/WS/shut.meta.json': { status: 401 },
    'mocks/data/ANY/none.json': 1,
  });
  const { url } = await startCli(folder.root);
  for (const [path, status] of [
    ['/none', 404],
    ['/bad', 500],
    ['/shut', 401],
  ])
    await expect(open(url + path)).rejects.toThrow(`response: ${status}`);
  expect((await runCli(folder.root, ['check'])).stdout).toContain('WS/bad.json:1: Unknown key "mesages"');
  await runCli(folder.root, ['new', 'WS /none']);
  await expect.poll((await open(`${url}/none`)).messages).toEqual(['{"hello":"world"}']);
});

test('socket.* and socketConfig work as in the original, over wss too', async () => {
  const handler = `module.exports = function (socket, request, { clientId, stomp }) {
    socket.on('open', () => socket.send(JSON.stringify([this === socket, request.url, typeof clientId, stomp])));
  }`;
  const folder = project({
    '.mihawkrc.json': { https: true, socketConfig: { stomp: true } },
    'mocks/socket.cjs': handler,
  });
  const { url } = await startCli(folder.root, [], { env: { MIHAWK_HOME: folder.path('home') } });
  const client = await open(`${url}/any?x=1`, ['v1', 'v2'], { rejectUnauthorized: false });
  await expect.poll(client.messages).toEqual(['[true,"/any?x=1","string",true]']);
  expect([url.slice(0, 5), client.socket.protocol]).toEqual(['https', 'v1']);
  const echo = await open(`${(await serve({}, { socketConfig: true })).url}/`);
  echo.socket.send('back');
  await expect
    .poll(() => echo.messages().map((text) => JSON.parse(text)))
    .toMatchObject([{ success: true }, { success: true, data: 'back' }]);
});

test('Control pushes, verifies what was sent, and closes', async () => {
  const { url } = await serve({ 'data/WS/feed.json': {} });
  const remote = await connect(url);
  onTestFinished(() => remote.close());
  const scope = await remote.scope();
  const client = await open(`${scope.url}/feed`);
  await scope.push('/feed', { json: { id: 9007199254740993n } });
  client.socket.send('{"type":"ack"}');
  await scope.waitFor({ method: 'WS', path: '/feed', body: { type: 'ack' } });
  await scope.verify('WS /feed', { times: 1 });
  await remote.verify('WS /feed', { times: 0 });
  await scope.disconnect('/feed', { code: 4000 });
  expect([await client.closed, client.messages()]).toEqual([4000, ['{"id":9007199254740993}']]);
});

test('message size and what waits for a slow client are limited', async () => {
  const { url, mock } = await serve(
    { 'data/WS/a.json': {} },
    { limits: { socketMessageBytes: 10, streamBufferBytes: 1000 } },
  );
  const [loud, slow] = [await open(`${url}/a`), await open(`${url}/a`)];
  loud.socket.send('x'.repeat(11));
  expect(await loud.closed).toBe(1009);
  slow.socket.pause();
  await expect
    .poll(() => mock.push('/a', { text: 'x'.repeat(2_000_000) }).catch((error) => error.message))
    .toMatch(/^No client/);
});

test('an unmocked upgrade goes to the proxy, and is cut when the server closes', async () => {
  const backend = await upstream();
  new WebSocketServer({ server: backend.server, path: '/base/live' }).on('connection', (socket) => {
    socket.send('early');
    socket.on('message', (text) => socket.send(`real ${text}`));
  });
  const { url, mock } = await serve({}, { proxy: `${backend.url}/base` });
  const client = await open(`${url}/live`, ['v1']);
  client.socket.send('hi');
  await expect.poll(client.messages).toEqual(['early', 'real hi']);
  await expect(open(`${url}/other`)).rejects.toThrow('response: 400');
  await mock.close();
  expect(await client.closed).toBe(1006);
});

test('an offer to upgrade to h2c is an ordinary request', async () => {
  const { post } = await serve({ 'data/POST/a.js': 'module.exports = (data, req) => req.body' });
  expect((await post('/a', { a: 1 }, { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' })).json).toEqual({
    a: 1,
  });
});

test('a scenario’s script is played where the plain route is code', async () => {
  const files = {
    'data/WS/a.js': `module.exports = (socket) => socket.send('code')`,
    'data/WS/a@quiet.json': { messages: [{ text: 'script' }] },
  };
  await expect.poll((await open(`${(await serve(files, { scenario: 'quiet' })).url}/a`)).messages).toEqual(['script']);
});
