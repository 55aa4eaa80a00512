import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { serve } from '../support/serve';

function open(url, protocols = []) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/a`, protocols);
  onTestFinished(() => socket.terminate());
  return socket;
}

test('the meta picks the subprotocol, and adds its headers and cookies', async () => {
  const meta = { headers: { 'Sec-WebSocket-Protocol': 'v3, v2', 'X-Room': 'a' }, cookies: { seen: '1' } };
  const { url } = await serve({ 'data/WS/a.json': {}, 'data/WS/a.meta.json': meta });
  const [{ headers }] = await once(open(url, ['v1', 'v2']), 'upgrade');
  expect(headers).toMatchObject({ 'sec-websocket-protocol': 'v2', 'x-room': 'a', 'set-cookie': ['seen=1; Path=/'] });
  const [, refusal] = await once(
    open(url, ['v1']).on('error', () => {}),
    'unexpected-response',
  );
  expect(String(Buffer.concat(await refusal.toArray()))).toContain(
    'takes the subprotocol v3 or v2, but the client offers v1',
  );
});

test('its delay holds the handshake back', async () => {
  const { url, mock } = await serve({ 'data/WS/a.json': {}, 'data/WS/a.meta.json': { delay: 200 } });
  await once(open(url), 'open');
  expect((await mock.waitFor('GET /a')).duration).toBeGreaterThan(190);
});

test.each(['nodebuffer', 'arraybuffer', 'fragments', 'blob'])(
  'bytes stay bytes with the binaryType %s',
  async (type) => {
    const handler = `module.exports = (socket, req, { broadcast }) => {
    socket.binaryType = '${type}';
    socket.on('message', (bytes) => { broadcast(bytes); broadcast(new Uint8Array([9, 8, 7]).subarray(1)); });
  }`;
    const { url, mock } = await serve({ 'data/WS/a.js': handler });
    const heard = [];
    const socket = open(url).on('message', (bytes, isBinary) => heard.push([isBinary, ...bytes]));
    await once(socket, 'open');
    socket.send(Buffer.from([255, 1]));
    await expect
      .poll(() => heard)
      .toEqual([
        [true, 255, 1],
        [true, 8, 7],
      ]);
    expect((await mock.waitFor('WS /a')).rawBody).toBe('/wE=');
  },
);
