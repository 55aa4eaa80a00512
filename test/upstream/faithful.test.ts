// What reaches the backend, and what comes back, while recording and in replay.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runCli } from '../support/cli';
import { client } from '../support/http';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';
import { entry, har } from './entries';

async function recording(handle, options = {}) {
  const backend = await upstream(handle);
  const server = await serve({}, { proxy: backend.url, proxyMode: 'record', ...options });
  return { ...server, backend, replay: () => serve({}, { mockDir: server.folder.root }) };
}

test.each([401, 429, 503])(
  'a %i does not stick in mode record, and costs no good file in mode refresh',
  async (failure) => {
    let status = failure;
    const { get, mock, backend, folder, replay } = await recording((_request, res) =>
      res.writeHead(status).end(String(status)),
    );
    expect((await get('/me')).status).toBe(failure);
    status = 200;
    expect([(await get('/me')).source, (await get('/me')).source]).toEqual(['proxy', expect.stringMatching(/^data/)]);
    status = failure;
    await mock.reconfigure({ mockDir: folder.root, proxy: backend.url, proxyMode: 'refresh' });
    expect([(await get('/me')).status, (await (await replay()).get('/me')).text]).toEqual([failure, '200']);
  },
);

test('while capturing the app gets its 304, and the body is saved all the same', async () => {
  const { get, replay } = await recording(
    ({ headers }, res) => (headers['if-none-match'] ? res.writeHead(304).end() : [1]),
    { proxyMode: 'capture' },
  );
  expect([(await get('/a', { 'if-none-match': '"1"' })).status, (await (await replay()).get('/a')).json]).toEqual([
    304,
    [1],
  ]);
});

test('a replayed HEAD tells the length', async () => {
  const { send, replay } = await recording((_request, res) => res.writeHead(200, { 'content-length': 5000 }).end());
  await send('HEAD', '/a');
  expect((await (await replay()).send('HEAD', '/a')).headers['content-length']).toBe('5000');
});

test('calls that differ in X-Amz-Target, or in a header that the reply varies by, are two', async () => {
  const { post, replay } = await recording(
    ({ headers }, res) => res.setHeader('vary', 'Accept, Origin') && [headers.accept, headers['x-amz-target']],
  );
  const calls = [
    ['a/1', 'Get'],
    ['a/1', 'Put'],
    ['a/2', 'Get'],
  ];
  const all = async (send) => {
    for (const [accept, target] of calls)
      expect((await send('/', {}, { accept, 'x-amz-target': target })).json).toEqual([accept, target]);
  };
  await all(post);
  await all((await replay()).post);
});

test('links to the backend point at us, live and in replay, and other mentions of it stay', async () => {
  const { get, url, backend, replay, folder } = await recording(({ headers: { host } }, res) => {
    const headers = {
      link: `<http://${host}/a?p=2>; rel="next"`,
      'content-type': 'application/json',
      'content-encoding': 'gzip',
    };
    return res
      .writeHead(200, headers)
      .end(gzipSync(JSON.stringify({ next: `http://${host}/a?p=2`, issuer: `http://${host}` })));
  });
  const linking = (to) => ({
    headers: { link: `<${to}/a?p=2>; rel="next"` },
    json: { next: `${to}/a?p=2`, issuer: backend.url },
  });
  expect(await get('/a')).toMatchObject(linking(url));
  expect(folder.read('data/GET/a.meta.json')).not.toContain('127.0.0.1');
  const scope = await (await replay()).mock.scope();
  expect(await client(scope.url).get('/a')).toMatchObject(linking(scope.url));
});

test('an unasked 100 Continue and a UTF-8 Location are relayed', async () => {
  const reply = 'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 302 Found\r\nLocation: /café\r\nContent-Length: 0\r\n\r\n';
  const server = createServer((socket) => socket.once('data', () => socket.end(reply))).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { get } = await serve({}, { proxy: `http://127.0.0.1:${server.address().port}` });
  expect(await get('/a')).toMatchObject({ status: 302, headers: { location: '/caf%C3%A9' } });
});

test('envProxy honours HTTP_PROXY and NO_PROXY', async () => {
  const [corporate, backend] = [await upstream(({ url }) => ['via', url]), await upstream(() => ['direct'])];
  onTestFinished(() => void vi.unstubAllEnvs());
  const ask = async (exempt, envProxy) => {
    for (const [name, value] of [
      ['http_proxy', corporate.url],
      ['no_proxy', exempt],
    ])
      vi.stubEnv(name, value);
    return (await (await serve({}, { proxy: { target: backend.url, envProxy } })).get('/a')).json;
  };
  expect([await ask('other.test', true), await ask('127.0.0.1', true), await ask('other.test', false)]).toEqual([
    ['via', `${backend.url}/a`],
    ['direct'],
    ['direct'],
  ]);
});

test("Playwright's HAR is read with its files, loose or zipped", async () => {
  const attached = (name, content) =>
    entry(`https://api.test/${name}`, undefined, { content: { size: -1, mimeType: 'application/json', ...content } });
  const text = JSON.stringify(har(attached('a', { _file: 'abc.json' }), attached('omitted', {})));
  const folder = project({ 'a.har': text, 'abc.json': '[1]' });
  writeFileSync(folder.path('a.zip'), zipSync({ 'har.har': Buffer.from(text), 'abc.json': Buffer.from('[1]') }));
  for (const name of ['a.har', 'a.zip']) {
    const { get } = await serve({}, { har: folder.path(name) });
    expect([(await get('/a')).json, (await get('/omitted')).status]).toEqual([[1], 404]);
  }
  expect((await runCli(folder.root, ['import', 'a.zip'])).output).toMatch(
    /wrote .*a.json\nskipped .*without its content/,
  );
});

test("a HAR's upload with no body, 204 with a size, and absolute Location replay", async () => {
  const upload = {
    ...entry('', '1'),
    request: {
      method: 'POST',
      url: 'https://api.test/up',
      bodySize: 0,
      headers: [{ name: 'Content-Length', value: '9' }],
    },
  };
  const gone = entry('https://api.test/none', undefined, { status: 204, content: { size: 20 } });
  const moved = entry('https://api.test/old', '', {
    status: 302,
    headers: [{ name: 'Location', value: 'https://api.test/new' }],
  });
  const folder = project({ 'a.har': har(upload, gone, moved) });
  await runCli(folder.root, ['import', 'a.har']);
  for (const options of [{ har: folder.path('a.har') }, { mockDir: folder.path('mocks') }]) {
    const { get, post, url } = await serve({}, options);
    expect([
      (await post('/up', 'any bytes')).json,
      (await get('/none')).status,
      (await get('/old')).headers.location,
    ]).toEqual([1, 204, `${url}/new`]);
  }
});

test('a kassette recording with no checksum answers any query', async () => {
  const folder = project({
    'old/users/get/data.json': { status: { code: 200 }, headers: {}, bodyFileName: 'body.json' },
    'old/users/get/body.json': '[1]',
    'old/users/get/input-request.json': { method: 'get', url: '/users?p=1', headers: {} },
  });
  await runCli(folder.root, ['import', 'old']);
  expect((await (await serve({}, { mockDir: folder.path('mocks') })).get('/users?p=2')).json).toEqual([1]);
});
