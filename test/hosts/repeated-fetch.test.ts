// From its second call of a shape, an intercepted `fetch` takes a shorter way. No caller may be able to tell.
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { intercept } from '../../dist/hosts/intercept.js';
import { startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

const FILES = {
  'data/GET/user.json': { name: 'Ada ✓' },
  'data/GET/page.html': '<p>Hello',
  'data/POST/echo.js':
    'module.exports = (_, req) => ({ body: req.body, headers: Object.fromEntries(Object.entries(req.headers).sort()), url: req.url });',
  'data/GET/events.sse': 'data: 1\n\n',
  'data/GET/cookies.json': {},
  'data/GET/cookies.meta.json': { headers: { 'set-cookie': ['a=1', 'b=2'], 'x-twice': ['1', '2'] } },
  'rules/odd.json': Object.entries({
    '/empty': { status: 204 },
    '/broken': { status: 503, json: { error: 'down' } },
    '/moved': { status: 302, headers: { location: '/user' } },
    '/zipped': { base64: gzipSync('packed').toString('base64'), headers: { 'content-encoding': 'gzip' } },
    '/reset': { fault: 'reset' },
  }).map(([path, reply]) => ({ when: { path }, reply })),
};

async function seen(url, init) {
  try {
    const response = await fetch(url, init);
    const { status, statusText, ok, redirected, type } = response;
    const copy = response.clone();
    let isImmutable = false;
    try {
      response.headers.set('x', 'y');
    } catch {
      isImmutable = true;
    }
    return {
      ...{ status, statusText, ok, redirected, type, isImmutable, urls: [response.url, copy.url] },
      kind: [response instanceof Response, response.constructor.name, response.body === null],
      headers: [...response.headers].filter(([name]) => !/^(date|connection|keep-alive)$/.test(name)),
      texts: [await response.text(), await copy.text(), response.bodyUsed],
    };
  } catch (error) {
    return { error: error.name };
  }
}

const post = (body, headers = {}) => ({ method: 'POST', body, headers });

test.each([
  ['JSON', '/user?a=1'],
  ['HEAD', '/user', { method: 'HEAD' }],
  ['a page', '/page.html'],
  ['a range', '/page.html', { headers: { Range: 'bytes=1-3' } }],
  ['a JSON body', '/echo', post('{"a":"é"}', { 'Content-Type': 'application/json' })],
  ['a text body', '/echo?q=é', post('plain')],
  ['an empty body', '/echo', post('')],
  ['a method in small letters', '/echo', { method: 'post' }],
  ['a body on GET', '/user', { body: 'refused' }],
  ['a bad header name', '/user', { headers: { 'a b': '1' } }],
  ['credentials and no cache', '/echo', { method: 'POST', credentials: 'include', cache: 'no-store', mode: 'cors' }],
  ['a cache mode that is refused', '/user', { cache: 'only-if-cached' }],
  ['an unknown setting', '/user', { credentials: 'all' }],
  ['null for a body and a signal', '/echo', { method: 'POST', body: null, signal: null }],
  ['a signal', '/user', { signal: new AbortController().signal }],
  ['a signal on a stream', '/events', { signal: new AbortController().signal }],
  ['an aborted signal', '/user', { signal: AbortSignal.abort() }],
  ['a redirect that is not followed', '/moved', { redirect: 'manual' }],
  ['a redirect that is refused', '/moved', { redirect: 'error' }],
  ['repeated headers', '/cookies'],
  ['no content', '/empty'],
  ['an error status', '/broken'],
  ['a redirect', '/moved'],
  ['a compressed reply', '/zipped'],
  ['an event stream', '/events'],
  ['a reset', '/reset'],
])('%s is the same on every call as over a port', async (_name, path, init) => {
  const { mock, folder } = await serve(FILES);
  const port = await startCli(folder.root, ['--mock-dir', '.']);
  const real = await seen(port.url + path, init);
  await port.stop();
  onTestFinished((await intercept(mock)).restore);
  for (let count = 0; count < 3; count++) expect(await seen(port.url + path, init)).toEqual(real);
});

test('each call sends its own headers and body, and counts once', async () => {
  const { mock } = await serve(FILES);
  onTestFinished((await intercept(mock)).restore);
  for (const token of ['first', 'second, which is longer', 'third']) {
    const sent = await (await fetch('https://api.example.test/echo', post(token, { authorization: token }))).json();
    expect(sent).toMatchObject({ body: token, headers: { authorization: token, 'content-length': `${token.length}` } });
  }
  expect(await mock.requests()).toHaveLength(3);
});

test('a later call that has no mock rejects, or goes to the network with its body', async () => {
  const { mock } = await serve();
  const real = await startCli(project(FILES).root, ['--mock-dir', '.']);
  await mock.post('/mocked', { json: 'mocked' });
  const ask = async (path) => (await fetch(real.url + path, post('sent'))).json();
  const passing = await intercept(mock, { unmatched: 'passthrough' });
  onTestFinished(passing.restore);
  expect([await ask('/mocked'), await ask('/mocked'), (await ask('/echo')).body]).toEqual(['mocked', 'mocked', 'sent']);
  passing.restore();
  onTestFinished((await intercept(mock)).restore);
  await expect(ask('/echo')).rejects.toMatchObject({ code: 'MIHAWK_UNMATCHED' });
});

const outcomeOf = async (read) => {
  try {
    return await read();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
};
const chunksOf = async (stream) => {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
};
const USES = {
  json: (response) => response.json(),
  text: (response) => response.text(),
  bytes: async (response) => Buffer.from(await response.arrayBuffer()).toString('hex'),
  blob: async (response) => (await response.blob()).size,
  stream: (response) => chunksOf(response.body),
  used: (response) => response.bodyUsed,
  locked: (response) => response.body.locked,
  cancel: (response) => response.body.cancel(),
  clone: (response) => response.clone().text(),
  borrowed: (response) => Response.prototype.text.call(response),
  rewrapped: (response) => new Response(response.body, response).text(),
};

test.each([
  ['JSON', '{"name":"Ada ✓"}'],
  ['JSON under a signal', '{"name":"Ada ✓"}', { signal: new AbortController().signal }],
  ['nothing under a signal', '', { signal: new AbortController().signal }],
  ['a byte order mark', '\ufeff[1]'],
  ['broken JSON', Buffer.from([0x7b, 0xff])],
  ['nothing', ''],
])('a body of %s reads as over a port, in any order of uses', async (_name, content, init) => {
  const { mock, folder } = await serve({ 'data/GET/a.bin': content });
  const port = await startCli(folder.root, ['--mock-dir', '.']);
  const names = Object.keys(USES);
  const all = async () => {
    const outcomes = {};
    for (const order of names.flatMap((first) => names.map((second) => [first, second, 'used', 'json']))) {
      const response = await fetch(`${port.url}/a.bin`, init);
      outcomes[order] = [];
      for (const name of order) outcomes[order].push(await outcomeOf(() => USES[name](response)));
    }
    return outcomes;
  };
  const real = await all();
  await port.stop();
  onTestFinished((await intercept(mock)).restore);
  expect(await all()).toEqual(real);
});

test('a spy on Response sees every read', async () => {
  const { mock } = await serve(FILES);
  onTestFinished((await intercept(mock)).restore);
  const spy = vi.spyOn(Response.prototype, 'json');
  onTestFinished(() => spy.mockRestore());
  for (let count = 0; count < 3; count++) await (await fetch('https://api.example.test/user')).json();
  expect(spy).toHaveBeenCalledTimes(3);
});

test('an abort rejects a waiting call with its reason, and the mock sees its client leave', async () => {
  const { mock } = await serve(FILES);
  onTestFinished((await intercept(mock)).restore);
  const ask = (path, signal) => fetch(`https://api.example.test${path}`, { signal });
  await ask('/user', new AbortController().signal);
  let left = 0;
  await mock.get(
    '/slow',
    (req) => new Promise((resolve) => req.ctx.res.once('close', () => resolve({ left: ++left }))),
  );
  const warnings = [];
  const note = (warning) => warnings.push(warning);
  process.on('warning', note);
  onTestFinished(() => void process.off('warning', note));
  const [control, reason] = [new AbortController(), new Error('Navigated away')];
  const calls = Promise.allSettled(Array.from({ length: 30 }, () => ask('/slow', control.signal)));
  await expect.poll(async () => (await mock.requests({ path: '/slow' })).length).toBe(30);
  control.abort(reason);
  expect((await calls).filter((call) => call.reason !== reason)).toEqual([]);
  await expect.poll(() => left).toBe(30);
  expect(warnings).toEqual([]);
});

test('an abort at once, or before the body is read, is an AbortError on every call', async () => {
  const { mock } = await serve(FILES);
  onTestFinished((await intercept(mock)).restore);
  for (const use of ['json', 'json', 'text', 'bytes', 'stream']) {
    const [early, late] = [new AbortController(), new AbortController()];
    const response = await fetch('https://api.example.test/user', { signal: late.signal });
    const call = fetch('https://api.example.test/user', { signal: early.signal });
    early.abort();
    late.abort();
    await expect(call).rejects.toMatchObject({ name: 'AbortError' });
    await expect(USES[use](response)).rejects.toMatchObject({ name: 'AbortError' });
  }
});
