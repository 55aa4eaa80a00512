import { once } from 'node:events';
import { get as httpGet } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { startMihawk } from '../../dist/index.js';
import { formatEvent, splitEvents } from '../../src/formats/event-stream';
import { seeded } from '../support/random';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const TICKS = 'id: a\ndata: 1\n\nid: b\ndata: 2\n\nid: c\ndata: 3\n\n';

async function listen(url, headers = {}) {
  const request = httpGet(url, { headers }).on('error', () => {});
  onTestFinished(() => void request.destroy());
  const [response] = await once(request, 'response');
  const seen = { text: '', isOver: false };
  response
    .on('error', () => {})
    .on('data', (chunk) => (seen.text += chunk))
    .on('close', () => (seen.isOver = true));
  return { response, text: () => seen.text, isOver: () => seen.isOver, leave: () => request.destroy() };
}

test('an .sse file answers its bare name, and Last-Event-ID resumes it', async () => {
  const { get } = await serve({
    'data/GET/ticks.sse': `\uFEFF${TICKS.trim().replaceAll('\n', '\r\n')}`,
    'data/GET/ticks@quiet.sse': 'data: 0',
  });
  expect(await get('/ticks')).toMatchObject({
    text: TICKS,
    headers: { 'content-type': 'text/event-stream', 'cache-control': 'no-cache' },
  });
  expect((await get('/ticks', { 'last-event-id': 'b' })).text).toBe('id: c\ndata: 3\n\n');
  expect([
    (await get('/ticks', { 'last-event-id': 'c' })).status,
    (await get('/ticks', { 'last-event-id': '?' })).text,
  ]).toEqual([204, TICKS]);
  expect((await get('/ticks', { 'x-mihawk-scenario': 'quiet' })).text).toBe('data: 0\n\n');
});

test.each(['ticks.meta.json', 'ticks.sse.meta.json'])(
  '%s sets the pace, and events are flushed one by one, through middleware too',
  async (meta) => {
    const middleware = 'module.exports = async (ctx, next) => { await next(); }';
    const { url } = await serve({
      'data/GET/ticks.sse': TICKS,
      [`data/GET/${meta}`]: { interval: 3_600_000 },
      'middleware.js': middleware,
    });
    await expect.poll((await listen(`${url}/ticks`)).text).toBe('id: a\ndata: 1\n\n');
  },
);

test('a repeating file goes round, and lets other requests in', async () => {
  const { url, get } = await serve({
    'data/GET/t.sse': 'data: 1',
    'data/GET/t.meta.json': { repeat: true },
    'data/GET/ok.json': 1,
  });
  await expect.poll((await listen(`${url}/t`)).text).toContain('data: 1\n\n'.repeat(3));
  expect((await get('/ok')).json).toBe(1);
});

test('an async iterable becomes events, and is ended when the client leaves', async () => {
  const { url, mock } = await serve({
    'data/GET/feed.ts': `export default async function* (data, req, { state }) {
      try {
        yield 'two\\nlines';
        yield { event: 'named', id: 7, data: { n: 1 } };
        for (;;) yield { n: 2 };
      } finally {
        state.ended = true;
      }
    }`,
  });
  const client = await listen(`${url}/feed`);
  await expect
    .poll(client.text)
    .toMatch(/^data: two\ndata: lines\n\nevent: named\nid: 7\ndata: {"n":1}\n\ndata: {"n":2}\n\n/);
  client.leave();
  await expect.poll(() => mock.state()).toEqual({ ended: true });
});

test('a generator that throws is a 500 at first, and a broken stream later', async () => {
  const { get, mock } = await serve({
    'data/GET/a.js':
      'module.exports = async function* (data, req) {\nif (req.query.late) yield 1;\nthrow new Error("no") }',
  });
  await expect(get('/a?late=1')).rejects.toThrow();
  await get('/a').catch(() => {});
  expect((await mock.requests()).map(({ error }) => error)).toEqual(
    Array(2).fill(expect.stringMatching(/a\.js:3:\d+: no$/)),
  );
});

test('Control pushes to and closes a path’s streams, in its own scope', async () => {
  const { mock, url } = await serve({
    'data/GET/news/[topic].sse': '',
    'data/GET/news/[topic].meta.json': { keepOpen: true },
  });
  const scope = await mock.scope();
  const [mine, other] = [await listen(`${scope.url}/news/a`), await listen(`${url}/news/a`)];
  expect(await scope.push('/news/:topic', { event: 'flash', json: { n: 1 } })).toBe(1);
  await expect(scope.push('/news/b', { text: 'x' })).rejects.toThrow('There are clients on: /news/a');
  await scope.disconnect('/news/a');
  await expect.poll(mine.isOver).toBe(true);
  expect([mine.text(), other.text(), other.isOver()]).toEqual(['event: flash\ndata: {"n":1}\n\n', '', false]);
});

test('a client that does not read is cut off', async () => {
  const { mock, url } = await serve(
    { 'data/GET/a.sse': '', 'data/GET/a.meta.json': { keepOpen: true } },
    { limits: { streamBufferBytes: 1000 } },
  );
  (await listen(`${url}/a`)).response.pause();
  await expect
    .poll(() => mock.push('/a', { text: 'x'.repeat(2_000_000) }).catch((error) => error.message))
    .toMatch(/^No client/);
});

test('a proxied stream is relayed at once and records to an .sse file, when it ends or its client leaves', async () => {
  const backend = await upstream(({ url }, res) => {
    res.writeHead(200, { 'content-type': 'text/event-stream' }).write(url === '/ends' ? TICKS : `${TICKS}data: half`);
    if (url === '/ends') res.end();
  });
  const { url, get, folder, mock } = await serve({}, { proxy: backend.url, proxyMode: 'record' });
  await get('/ends');
  const endless = await listen(`${url}/endless`);
  await expect.poll(endless.text).toContain('half');
  endless.leave();
  await expect.poll(() => folder.read('data/GET/endless.sse')).toBe(TICKS);
  expect([folder.read('data/GET/ends.sse'), folder.json('data/GET/endless.sse.meta.json').keepOpen]).toEqual([
    TICKS,
    true,
  ]);
  await mock.reconfigure({ mockDir: folder.root });
  expect(await get('/ends')).toMatchObject({ text: TICKS, source: 'data/GET/ends.sse' });
});

test('whatever the data, one item is one event that gives it back', () => {
  const random = seeded(8);
  for (let run = 0; run < 300; run++) {
    const items = random.list(1, 4, () => ({
      event: random.text(['a', '\n', '\r'], 1, 3),
      data: random.text(['\n', 'data: ', ' ', 'é', ':'], 0, 6),
    }));
    const dataOf = (event) => [...event.matchAll(/^data: (.*)$/gm)].map((line) => line[1]).join('\n');
    expect(splitEvents(items.map(formatEvent).join('')).map(dataOf)).toEqual(items.map(({ data }) => data));
  }
});

test('a push does not overtake an event that was yielded before it', async () => {
  const mock = await startMihawk();
  onTestFinished(() => mock.close());
  await mock.get('/feed', async function* () {
    const pushed = new Promise(setImmediate).then(() => mock.push('/feed', { text: 'pushed' }));
    yield 'first';
    await pushed;
  });
  expect(await (await fetch(`${mock.url}/feed`)).text()).toBe('data: first\n\ndata: pushed\n\n');
});
