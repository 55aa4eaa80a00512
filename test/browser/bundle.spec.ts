// The folder inside a page, from `mihawk build`.
import { expect } from '@playwright/test';
import { CORE_FILES, CORE_JOURNEYS, NODE_FILES, NODE_JOURNEYS, walk } from '../support/contract';
import { test } from './bundle-fixture';

const posting = (body) => ({ method: 'POST', body });
const LOGIN = {
  'data/GET/me.js': 'module.exports = (data, req) => req.cookies',
  'rules/login.json': [
    {
      when: { path: '/login' },
      reply: {
        status: 303,
        headers: { location: '/me' },
        cookies: { id: { value: 'a b', httpOnly: true }, theme: 'dark' },
      },
    },
    { when: { path: '/logout' }, reply: { cookies: { id: null } } },
  ],
};

test("gives the replies of the hosts' contract, and says which two need Node", async ({ open, ask }) => {
  await open({ ...CORE_FILES, ...NODE_FILES });
  const needsNode = ([path]) => ['/large', '/direct'].includes(path);
  const steps = Object.values({ ...CORE_JOURNEYS, ...NODE_JOURNEYS }).flat();
  await walk(
    steps.filter((step) => !needsNode(step)),
    ask,
    expect,
  );
  expect(await ask('/large')).toMatchObject({ status: 500, text: expect.stringContaining('is part of Node') });
  expect(await ask('/direct')).toMatchObject({ status: 500, text: expect.stringContaining('no ctx.res') });
});

test('is driven by Control, in scopes that stay apart', async ({ open, ask, page }) => {
  await open(CORE_FILES);
  const headers = await page.evaluate(async () => {
    window.scope = await mock.scope();
    await scope.get('/users', { json: ['scoped'] });
    await mock.scenario('empty');
    return scope.headers;
  });
  expect([(await ask('/users', { headers })).text, (await ask('/users')).text]).toEqual(['["scoped"]', '[]']);
  await ask('/todos', posting({ title: 'b' }));
  await page.evaluate(() => mock.verify({ method: 'POST', body: { title: 'b' } }, { times: 1 }));
  await expect(page.evaluate(() => mock.verify('DELETE /todos'))).rejects.toThrow('POST /todos');
  expect(await page.evaluate(() => scope.requests())).toMatchObject([{ status: 200, reply: { body: '["scoped"]' } }]);
  await expect(page.evaluate(() => mock.get('/a', { staus: 1 }))).rejects.toThrow('status');
  await expect(page.evaluate(() => mock.scenario('emty'))).rejects.toThrow('empty');
  await expect(page.evaluate(() => mock.breakpoint('GET /users'))).rejects.toThrow('has no breakpoints');
  await expect(page.evaluate(() => mock.add({ when: { operation: 'A' }, reply: {} }))).rejects.toThrow(
    'has no GraphQL',
  );
  for (const fault of ['reset', 'truncate', 'garbage']) {
    await page.evaluate((given) => mock.get('/broken', { json: [1, 2, 3], fault: given }), fault);
    await expect(ask('/broken')).rejects.toThrow('Failed to fetch');
  }
  expect((await ask(await page.evaluate(() => `${scope.url}/users`))).text).toBe('["scoped"]');
  await page.evaluate(() => mock.reset());
  expect([(await ask('/users')).text, (await ask('/todos/2')).status]).toEqual(['["ada"]', 404]);
  await page.evaluate(() => mock.close());
  expect([(await ask('/users')).status, await page.evaluate(() => String(fetch))]).toEqual([
    404,
    expect.stringContaining('native code'),
  ]);
});

test('leaves what has no mock to the network, and logs each mocked call once', async ({ open, ask, page }) => {
  const lines = [];
  page.on('console', (line) => lines.push(line.text()));
  await open({ ...CORE_FILES, 'middleware.js': NODE_FILES['middleware.js'] });
  expect((await ask('/real', posting([1]))).text).toBe('real POST [1]');
  await ask('/users');
  expect(lines).toEqual(['[mihawk] GET /users 200 data/GET/users.json']);
  await page.evaluate(() => startMihawk({ unmatched: 'error' }));
  await expect(ask('/user')).rejects.toThrow('No mock answers GET /user.');
  await page.evaluate(() => startMihawk({ unmatched: { status: 501 } }));
  expect((await ask('/real')).status).toBe(501);
  await expect(page.evaluate(() => startMihawk({ scenari: 'a' }))).rejects.toThrow('scenario');
});

test('a login holds, and with persistState it outlives a reload, as state and scenario do', async ({
  open,
  ask,
  page,
}) => {
  const { load } = await open({ ...CORE_FILES, ...LOGIN }, { persistState: true });
  expect(await page.evaluate(() => fetch('/login', { method: 'POST' }).then((reply) => reply.json()))).toEqual({
    id: 'a b',
    theme: 'dark',
  });
  expect(await page.evaluate(() => document.cookie)).toBe('theme=dark');
  await page.evaluate(() => mock.scenario('empty'));
  await ask('/todos', posting({ title: 'b' }));
  await load();
  const read = () => Promise.all(['/me', '/users', '/todos/2'].map(async (path) => (await ask(path)).text));
  expect(await read()).toEqual(['{"id":"a b","theme":"dark"}', '[]', '{"id":2,"title":"b"}']);
  await ask('/logout');
  expect((await ask('/me')).text).toBe('{"theme":"dark"}');
  await page.evaluate(() => mock.reset());
  await load();
  expect(await read()).toEqual(['{}', '["ada"]', expect.stringContaining('error')]);
});

test("an XMLHttpRequest has the same events and results as the browser's own", async ({ open, page }) => {
  await open({
    'data/POST/mocked.js': 'module.exports = (data, req) => "real POST " + req.body',
    'data/GET/slow.meta.json': { delay: 60_000 },
    ...CORE_FILES,
  });
  const send = (method, url, { aborts, ...settings } = {}) =>
    page.evaluate(
      (given) =>
        new Promise((resolve) => {
          const [xhr, events] = [new XMLHttpRequest(), []];
          for (const type of ['readystatechange', 'loadstart', 'progress', 'load', 'abort', 'timeout', 'error'])
            xhr[`on${type}`] = () => events.push(`${type} ${xhr.readyState}`);
          xhr.upload.onload = ({ loaded }) => events.push(`uploaded ${loaded}`);
          xhr.onloadend = () => resolve({ events, status: xhr.status, response: xhr.response });
          xhr.open(given.method, given.url);
          Object.assign(xhr, given.settings).send('hi');
          if (given.aborts) xhr.abort();
        }),
      { method, url, settings, aborts },
    );
  const real = await send('POST', '/real');
  expect(real.response).toBe('real POST hi');
  expect(await send('POST', '/mocked')).toEqual(real);
  expect((await send('GET', '/users', { responseType: 'json' })).response).toEqual(['ada']);
  expect((await send('GET', '/slow', { timeout: 20 })).events.at(-1)).toBe('timeout 4');
  expect((await send('GET', '/slow', { aborts: true })).events.at(-1)).toBe('abort 4');
});

test('plays events and sockets, and takes a push', async ({ open, page }) => {
  await open({
    'data/GET/ticks.sse': 'id: 1\nevent: tick\ndata: a\ndata: b\n\n',
    'data/GET/ticks.meta.json': { keepOpen: true },
    'data/GET/words.ts': 'export default async function* () { yield { n: 1 }; yield "two"; }',
    'data/WS/chat/[room].ts': `export default (socket, { params }, { broadcast }) => {
      socket.send('in ' + params.room);
      socket.on('message', (text) => broadcast({ said: String(text) }));
    }`,
  });
  const heard = await page.evaluate(async () => {
    const next = (target, type = 'message') =>
      new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
    const source = new EventSource('/ticks');
    const all = [(await next(source, 'tick')).data];
    all.push((await Promise.all([next(source), mock.push('/ticks', { text: 'pushed' })]))[0].data);
    const socket = new WebSocket('/chat/a');
    all.push((await next(socket)).data);
    socket.send('hi');
    all.push((await next(socket)).data, socket instanceof WebSocket);
    all.push((await Promise.all([next(socket, 'close'), mock.disconnect('/chat/a')]))[0].wasClean);
    return [...all, await (await fetch('/words')).text()];
  });
  expect(heard).toEqual(['a\nb', 'pushed', 'in a', '{"said":"hi"}', true, true, 'data: {"n":1}\n\ndata: two\n\n']);
});

test('loads a large file when it is asked for, and keeps bytes and big numbers', async ({ open, ask, page }) => {
  const rows = Array.from({ length: 9000 }, (_, id) => ({ id }));
  const { asked } = await open({
    'data/GET/rows.json': rows,
    'data/GET/count.json': [...rows, 1],
    'data/GET/count.ts': 'import { size } from "../../lib/size"; export default (data) => [size(data)]',
    'lib/size.ts': 'export const size = (list: unknown[]) => list.length',
    'data/GET/a.png': new Uint8Array([0, 255, 128]),
    'data/GET/id.json': '{"id":12345678901234567890}',
    'data/GET/id.js': 'module.exports = (data) => data',
  });
  const fetched = () => asked.filter((url) => url.includes('.files/')).length;
  expect([(await ask('/id')).text, fetched()]).toEqual(['{"id":12345678901234567890}', 0]);
  expect([JSON.parse((await ask('/rows')).text).length, fetched()]).toEqual([9000, 1]);
  expect([(await ask('/count')).text, fetched()]).toEqual(['[9001]', 2]);
  expect(await page.evaluate(async () => [...new Uint8Array(await (await fetch('/a.png')).arrayBuffer())])).toEqual([
    0, 255, 128,
  ]);
});

test('replays a reply that follows a write, and reads a form', async ({ open, ask, page }) => {
  await open({
    'data/GET/list.json': [],
    'data/GET/list~after.json': [1],
    'data/GET/list~after.meta.json': { when: { after: 'POST /list' } },
    'data/POST/list.js': 'module.exports = (data, { body, files }) => [body, files.photo.size]',
  });
  expect((await ask('/list')).text).toBe('[]');
  const sent = await page.evaluate(async () => {
    const body = new FormData();
    body.set('name', 'ada');
    body.set('photo', new Blob(['abc']));
    return (await fetch('/list', { method: 'POST', body })).json();
  });
  expect([sent, (await ask('/list')).text]).toEqual([[{ name: 'ada' }, 3], '[1]']);
});

test('answers GraphQL from files and a schema, in a batch and on a socket', async ({ open, ask, page }) => {
  await open({
    'graphql/schema.graphql': 'type Query { name: String! age: Int! } type Subscription { tick: Int! }',
    'graphql/Name.json': { data: { name: 'Ada' } },
    'graphql/Ticks.ts': 'export default async function* () { yield { data: { tick: 1 } }; }',
  });
  const query = async (body) => JSON.parse((await ask('/graphql', posting(body))).text);
  expect(await query([{ query: 'query Name { name }' }, { query: '{ age }' }])).toEqual([
    { data: { name: 'Ada' } },
    { data: { age: expect.any(Number) } },
  ]);
  expect((await query({ query: '{ nme }' })).errors[0].message).toContain('"name"');
  const messages = await page.evaluate(
    () =>
      new Promise((resolve) => {
        const [socket, all] = [new WebSocket('/graphql', 'graphql-transport-ws'), []];
        socket.onopen = () => socket.send('{"type":"connection_init"}');
        socket.onclose = ({ reason }) => resolve(reason);
        socket.onmessage = ({ data }) => {
          const { type, payload } = JSON.parse(data);
          if (type === 'connection_ack')
            socket.send(
              JSON.stringify({ id: '1', type: 'subscribe', payload: { query: 'subscription Ticks { tick }' } }),
            );
          else if (type === 'next') all.push(payload);
          else resolve(all);
        };
      }),
  );
  expect(messages).toEqual([{ data: { tick: 1 } }]);
});

test('logic and middleware get what they get on a port', async ({ open, ask }) => {
  await open({
    'data/GET/a.json': [1],
    'data/GET/b.txt': 'b',
    'data/POST/facts.ts': `import { dedupe } from 'mihawk/tools';
      class NotFound {}
      export default (data, req) => [dedupe([{ a: 1 }, { a: 1 }]), new NotFound().constructor.name, req.is('application/*'), req.rawBody.includes('1]')];`,
    'data/GET/page.ts':
      'export default (data, { query }, { reply }) => reply({ file: "pages/" + query.n, type: "yaml" })',
    'pages/one.txt': 'one',
    'middleware.ts': `export default async (ctx, next) => {
      if (ctx.path === '/moved') ctx.url = '/b.txt';
      await next();
      if (ctx.query.wrap && ctx.response.is('json')) ctx.body = { data: ctx.body };
      if (ctx.path === '/none' && !ctx.hitDefaultMock) Object.assign(ctx, { status: 200, body: '<p>' });
    }`,
  });
  const steps = [
    ['/a?wrap=1', {}, { text: '{"data":[1]}' }],
    ['/moved?wrap=1', {}, { text: 'b' }],
    ['/none', {}, { status: 200, text: '<p>', headers: { 'content-type': 'text/html; charset=utf-8' } }],
    ['/facts', posting([1]), { text: '[[{"a":1}],"NotFound","application/json",true]' }],
    ['/page?n=one.txt', {}, { text: 'one', headers: { 'content-type': expect.stringContaining('yaml') } }],
  ];
  await walk(steps, ask, expect);
});

for (const persistState of [true, false])
  test(`with persistState ${persistState}, a reload keeps all of a visit or none of it`, async ({
    open,
    ask,
    page,
  }) => {
    const { load } = await open(
      {
        'data/GET/me.meta.json': { status: 401 },
        'data/GET/me~in.meta.json': { when: { after: 'POST /login' }, status: 200 },
        'rules/login.json': {
          when: { path: '/login' },
          reply: [{ cookies: { xsrf: { value: 'a', secure: true } } }, { status: 409 }],
        },
      },
      { persistState },
    );
    await ask('/login', posting({}));
    expect(await page.evaluate(() => document.cookie)).toBe('xsrf=a');
    await load();
    const seen = [await page.evaluate(() => document.cookie), (await ask('/me')).status, (await ask('/login')).status];
    expect(seen).toEqual(persistState ? ['xsrf=a', 200, 409] : ['', 401, 200]);
  });
