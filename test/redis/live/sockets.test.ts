import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { startReplicas } from './cluster';

const FILES = {
  'state.json': { said: [] },
  'data/WS/chat.js': `module.exports = (socket, req, { state, broadcast }) => {
    const { said } = state;
    socket.on('message', (text) => broadcast({ count: said.push(String(text)) }));
  }`,
  'data/WS/bytes.js': `module.exports = (socket, req, { broadcast }) =>
    socket.on('message', (bytes) => broadcast(bytes, { includeSelf: false }))`,
  'data/WS/script.json': { rules: [{ reply: { text: 'to all', broadcast: true } }] },
  'data/GET/feed.sse': 'data: first\n\n',
  'data/GET/feed.meta.json': { keepOpen: true },
  'data/GET/me.json': '"me"',
};

async function join({ url }, path) {
  const socket = new WebSocket(url.replace('http', 'ws') + path);
  const heard = [];
  socket.on('message', (bytes, isBinary) => heard.push(isBinary ? [...bytes] : String(bytes)));
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return { socket, heard };
}

test('a broadcast reaches the clients of every replica, and no message’s change to the state is lost', async () => {
  const { replicas, mock } = await startReplicas(FILES);
  const at = (path) => Promise.all(replicas.map((replica) => join(replica, path)));
  const [chat, bytes, script] = [await at('/chat'), await at('/bytes'), await at('/script')];
  for (let n = 0; n < 20; n++) for (const { socket } of chat) socket.send(String(n));
  await expect.poll(() => chat.map(({ heard }) => new Set(heard).size)).toEqual([60, 60, 60]);
  await expect.poll(async () => (await mock.state()).said).toHaveLength(60);
  await mock.verify('WS /chat', { times: 60 });

  bytes[0].socket.send(Buffer.from([255, 0]));
  script[1].socket.send('hello');
  await expect.poll(() => script.map(({ heard }) => heard)).toEqual([['to all'], ['to all'], ['to all']]);
  await expect.poll(() => bytes.map(({ heard }) => heard)).toEqual([[], [[255, 0]], [[255, 0]]]);
});

test('push, disconnect and reset reach a client on another replica', async () => {
  const {
    replicas: [a, b, c],
  } = await startReplicas(FILES);
  const [first, second] = [await join(a, '/script'), await join(b, '/chat')];
  const events = (await fetch(`${b.url}/feed`)).body.pipeThrough(new TextDecoderStream()).getReader();
  await events.read();
  await expect
    .poll(async () => (await c.get('/__mihawk/api/clients')).json.map(({ path }) => path).sort())
    .toEqual(['/chat', '/feed', '/script']);
  expect([await c.mock.push('/script', { json: 1 }), await c.mock.push('/feed', { text: 'more' })]).toEqual([1, 1]);
  await expect.poll(() => first.heard).toEqual(['1']);
  expect((await events.read()).value).toContain('more');

  const closed = [first, second].map(({ socket }) => once(socket, 'close'));
  await c.mock.disconnect('/script', { code: 4001 });
  await a.mock.reset();
  expect((await Promise.all(closed)).map(([code]) => code)).toEqual([4001, 1001]);
});

test('the clients and paused requests of a dead replica are listed no more', async () => {
  const {
    replicas: [a, b],
  } = await startReplicas(FILES);
  await join(a, '/chat');
  await b.mock.breakpoint('/me');
  a.get('/me').catch(() => {});
  await expect.poll(() => b.mock.paused()).toMatchObject([{ request: { path: '/me', id: 2 } }]);
  await a.stop('SIGKILL');
  await expect.poll(() => b.mock.paused()).toEqual([]);
  await expect(b.mock.push('/chat', { text: '' })).rejects.toThrow('No client is connected');
});
