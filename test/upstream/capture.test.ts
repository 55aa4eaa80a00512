import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { client } from '../support/http';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';
import { entry, har } from './entries';

/** A list, a login, a job that takes three polls, GraphQL, and a beacon that changes nothing. */
async function app() {
  const fresh = () => ({ todos: [], polls: 0, isIn: false });
  let state = fresh();
  const backend = await upstream(({ method, url, body }, res) => {
    const sent = body.length > 0 ? JSON.parse(body) : {};
    if (url === '/beacon') return res.writeHead(204).end();
    if (url === '/login') return [Object.assign(state, { isIn: true }).isIn];
    if (url === '/me') return state.isIn ? ['Ada'] : res.writeHead(401).end();
    if (url === '/job') return [['queued', 'running'][state.polls++] ?? 'done'];
    if (url === '/graphql' ? sent.query.startsWith('mutation') : method === 'POST')
      return { id: state.todos.push(sent.title ?? 'x') };
    return url === '/about' ? ['same'] : state.todos;
  });
  return { ...backend, restart: () => (state = fresh()) };
}

/** `'POST /todos milk'` posts that title. Gives each reply's text, or its status. */
async function visit(url, steps) {
  const results = [];
  for (const step of steps) {
    const [method, path, ...words] = step.split(' ');
    const body = words.length > 0 ? { [path === '/graphql' ? 'query' : 'title']: words.join(' ') } : undefined;
    const { status, json } = await client(url).send(method, path, body);
    results.push(json === undefined || status === 404 ? status : JSON.stringify(json));
  }
  return results;
}

const VISIT = [
  'GET /about',
  'GET /me',
  'POST /login',
  'GET /me',
  'GET /todos',
  'POST /todos milk',
  'POST /beacon 1',
  'GET /todos',
].concat(['POST /todos milk', 'GET /todos', 'GET /job', 'GET /job', 'GET /job', 'GET /job', 'GET /about']);

async function captured(steps = VISIT, files = {}, options = {}) {
  const backend = await app();
  const direct = await visit(backend.url, steps);
  backend.restart();
  const { mock, folder } = await serve(files, { proxy: backend.url, proxyMode: 'capture', ...options });
  expect(await visit(mock.url, steps)).toEqual(direct);
  const replay = async (more = {}) => (await serve({}, { mockDir: folder.root, ...more })).mock;
  const again = async (others) => {
    backend.restart();
    await mock.reset();
    await visit(mock.url, others);
  };
  const contents = () => Object.fromEntries(folder.files().map((name) => [name, folder.read(name)]));
  return { backend, direct, mock, folder, replay, again, contents };
}

test('a visit replays as it went, in each scope and after a reset, whatever the journal holds', async () => {
  const { direct, replay, folder } = await captured();
  expect(folder.files().filter((name) => name.includes('about'))).toEqual([
    'data/GET/about.json',
    'data/GET/about.meta.json',
  ]);
  const mock = await replay({ limits: { journalEntries: 1 } });
  expect(await visit(mock.url, VISIT)).toEqual(direct);
  expect(await visit((await mock.scope()).url, VISIT)).toEqual(direct);
  await mock.reset();
  expect(await visit(mock.url, VISIT)).toEqual(direct);
  expect((await runCli(folder.root, ['check', '-d', '.'])).output).toMatch(/^Checked/);
});

test('replay follows cause, not count', async () => {
  const mock = await (await captured()).replay();
  const steps = [
    'GET /todos',
    'GET /todos',
    'POST /todos other',
    'GET /todos',
    'POST /todos milk',
    'GET /todos',
    'GET /todos',
    'GET /me',
  ];
  expect(await visit(mock.url, steps)).toEqual(['[]', '[]', 404, '[]', '{"id":1}', '["milk"]', '["milk"]', 401]);
});

test.each([1, 2, 3])('any visit replays as it went (seed %i)', async (seed) => {
  const random = seeded(seed);
  const state = { a: 0, b: 0 };
  const backend = await upstream(({ method, url }) => {
    const [, name, change] = url.split('/');
    if (method === 'GET') return [name === 'sum' ? state.a + state.b : state[name]];
    if (change !== 'keep') state[name] = change === 'toggle' ? 1 - Math.min(state[name], 1) : Number(change);
    return [random.int(0, 1)];
  });
  const write = () => `POST /${random.pick(['a', 'b'])}/${random.pick(['0', '1', '2', 'toggle', 'keep'])}`;
  const steps = random.list(120, 120, () => (random.next() < 0.5 ? write() : `GET /${random.pick(['a', 'b', 'sum'])}`));
  const { url, folder } = await serve({}, { proxy: backend.url, proxyMode: 'capture' });
  const live = await visit(url, steps);
  expect(await visit((await serve({}, { mockDir: folder.root })).url, steps)).toEqual(live);
});

test('a slow read does not hide the write that overtook it, and doing something again has its effect again', async () => {
  let [user, hold] = ['nobody', undefined];
  const backend = await upstream(async ({ method, url }) => {
    if (method === 'POST') user = url.slice(1);
    const reply = [user];
    if (method === 'GET') await hold;
    return reply;
  });
  const { url, get, folder } = await serve({}, { proxy: backend.url, proxyMode: 'capture' });
  await get('/me');
  const release = await new Promise((ready) => (hold = new Promise(ready)));
  const slow = get('/me');
  await expect.poll(() => backend.seen.length).toBe(2);
  await visit(url, ['POST /ada']);
  release();
  await slow;
  await visit(url, ['GET /me', 'POST /bob', 'GET /me']);
  const steps = ['ada', 'bob', 'ada'].flatMap((name) => [`POST /${name}`, 'GET /me']);
  const replayed = await visit((await serve({}, { mockDir: folder.root })).url, steps);
  expect(replayed.filter((_, at) => at % 2)).toEqual(['["ada"]', '["bob"]', '["ada"]']);
});

test('a GraphQL query is a read', async () => {
  const [query, mutation] = ['POST /graphql query All { todos }', 'POST /graphql mutation Add { add }'];
  const mock = await (await captured([query, mutation, query])).replay();
  expect(await visit(mock.url, [query, query, mutation, query, query])).toEqual([
    '[]',
    '[]',
    '{"id":1}',
    '["x"]',
    '["x"]',
  ]);
});

test('the same visit gives no diff, a shorter one leaves no stale step, and what a person wrote stays', async () => {
  const { again, contents, replay, folder } = await captured(VISIT, { 'data/GET/todos.json': '["mine"]' });
  const before = contents();
  await again(VISIT);
  expect(contents()).toEqual(before);
  await again(['GET /todos', 'GET /job']);
  expect(folder.files().filter((name) => /GET.(todos|job)~step/.test(name))).toEqual([]);
  expect(folder.read('data/GET/todos.json')).toBe('["mine"]');
  expect(await visit((await replay()).url, ['GET /job', 'GET /job'])).toEqual(['["queued"]', '["queued"]']);
});

test('Control captures into a scenario', async () => {
  const backend = await app();
  const { mock } = await serve({ 'data/GET/todos.json': ['plain'] }, { proxy: backend.url });
  await mock.startRecording({ mode: 'capture', as: 'shop' });
  const live = await visit(mock.url, VISIT);
  await Promise.all([mock.stopRecording(), backend.stop()]);
  expect(await visit(mock.url, ['GET /todos'])).toEqual(['["plain"]']);
  await mock.scenario('shop');
  expect(await visit(mock.url, VISIT)).toEqual(live);
});

test('a visit that is captured to a HAR replays, gives no diff, and imports', async () => {
  const file = project({}).path('api.har');
  const { direct, again, replay } = await captured(VISIT, {}, { record: { har: file } });
  const text = readFileSync(file, 'utf8');
  await again(VISIT);
  expect(readFileSync(file, 'utf8')).toBe(text);
  expect(await visit((await replay({ har: file })).url, ['GET /todos', ...VISIT])).toEqual(['[]', ...direct]);
  const { root, path } = project({});
  await runCli(root, ['import', file]);
  expect(await visit((await serve({}, { mockDir: path('mocks') })).url, VISIT)).toEqual(direct);
});

test("a browser's HAR imports with its repeats, also into a scenario", async () => {
  const get = (text) => entry('https://api.test/todos', text);
  const post = { ...entry('', '1'), request: { method: 'POST', url: 'https://api.test/todos', headers: [] } };
  const { root, path } = project({ 'a.har': har(get('[]'), get('[]'), post, get('[1]'), get('[2]')) });
  await runCli(root, ['import', 'a.har', '--as', 'visit']);
  const { url } = await serve({}, { mockDir: path('mocks'), scenario: 'visit' });
  const [list, add] = ['GET /todos', 'POST /todos'];
  expect(await visit(url, [list, list, list, add, list, list, list])).toEqual([
    '[]',
    '[]',
    '[]',
    '1',
    '[1]',
    '[2]',
    '[2]',
  ]);
});

test('a long HAR loses no entry, and a second server is refused', async () => {
  const [backend, folder] = [await upstream(), project({})];
  const options = { proxy: backend.url, proxyMode: 'record', record: { har: folder.path('api.har') } };
  const [first, second] = [
    await serve({}, options),
    await serve({}, { ...options, logLevel: 'warn', logFile: folder.path('log') }),
  ];
  for (let number = 0; number < 120; number++) await first.get(`/item/${number}`);
  expect((await second.get('/other')).status).toBe(200);
  await Promise.all([first.mock.close(), second.mock.close()]);
  expect(folder.json('api.har').log.entries).toHaveLength(120);
  expect(folder.read('log')).toMatch(/Not recorded: GET \/other: another mihawk .* is recording/);
});

test('"after" and "turn" make a login and a job with no code, and explain says what a file waits for', async () => {
  const files = {
    'data/POST/login.js':
      'module.exports = (_, req, { reply }) => reply({ status: req.body.title === "right" ? 200 : 401 })',
    'data/POST/logout.json': 0,
    'data/GET/me.meta.json': { status: 401 },
    'data/GET/me~in.json': ['Ada'],
    'data/GET/me~in.meta.json': { status: 200, when: { after: 'POST /login' } },
    'data/GET/me~out.meta.json': { status: 403, when: { after: 'POST /logout' } },
    'data/GET/job.json': 1,
    'data/GET/job~done.json': 2,
    'data/GET/job~done.meta.json': { when: { turn: 3 } },
  };
  const { mock, folder } = await serve(files);
  const steps = ['POST /login wrong', 'POST /login right', 'POST /logout', 'POST /login right'].flatMap((step) => [
    step,
    'GET /me',
  ]);
  expect((await visit(mock.url, steps)).filter((_, at) => at % 2)).toEqual([401, '["Ada"]', 403, '["Ada"]']);
  expect(await visit(mock.url, Array(4).fill('GET /job'))).toEqual(['1', '1', '2', '2']);
  await mock.get({ path: '/job', after: { path: '/log*', times: 2 } }, { json: 3 });
  expect(await visit(mock.url, ['POST /logout', 'GET /job', 'POST /logout', 'GET /job'])).toEqual(['0', '2', '0', '3']);
  expect((await runCli(folder.root, ['explain', 'GET /me', '-d', '.'])).output).toMatch(
    /me~in.json.*it waits for POST \/login/,
  );
  await expect(mock.get({ path: '/a', after: 'login' }, {})).rejects.toThrow('such as "POST /login"');
});
