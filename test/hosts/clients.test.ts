import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const ECHO = { 'data/POST/echo.js': 'module.exports = (data, req) => req.body', 'data/GET/ok.json': [1] };
const head = (path) => `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\nContent-Length: 5\r\n`;

async function rawClient(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').setNoDelay();
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

test('a request that comes a byte at a time is answered, and holds nobody up', async () => {
  const { url, get } = await serve(ECHO);
  const socket = await rawClient(url);
  for (const byte of `${head('/echo')}Connection: close\r\n\r\nhello`) {
    expect((await get('/ok')).status).toBe(200);
    socket.write(byte);
  }
  expect(Buffer.concat(await socket.toArray()).toString()).toMatch(/^HTTP\/1.1 200.*hello$/s);
});

test.each(['/echo', '/miss', '/proxied'])('a client that leaves in the body of %s ends its request', async (path) => {
  const backend = await upstream();
  const { url, mock, get } = await serve(ECHO, { proxy: { target: backend.url, paths: ['/proxied'] } });
  const [inHead, inBody] = [await rawClient(url), await rawClient(url)];
  inHead.write(head(path));
  inBody.write(`${head(path)}\r\nhe`);
  await expect.poll(() => mock.requests()).toHaveLength(1);
  for (const socket of [inHead, inBody]) socket.resetAndDestroy();
  await expect.poll(() => mock.requests()).toMatchObject([{ duration: expect.any(Number) }]);
  expect((await get('/ok')).status).toBe(200);
});

test('a client that reads nothing and then leaves stops the stream made for it', async () => {
  const { url, mock } = await serve({
    'data/GET/flood.js': `module.exports = (data, req, { state }) => new (require('node:stream').Readable)({
      read() { state.chunks = (state.chunks ?? 0) + 1; this.push(Buffer.alloc(65536)); },
      destroy(error, done) { state.isStopped = true; done(error); },
    })`,
  });
  const socket = await rawClient(url);
  socket.pause().write('GET /flood HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await expect.poll(async () => (await mock.state()).chunks).toBeGreaterThan(1);
  socket.resetAndDestroy();
  await expect.poll(async () => (await mock.state()).isStopped).toBe(true);
  expect((await mock.state()).chunks).toBeLessThan(1000);
});
