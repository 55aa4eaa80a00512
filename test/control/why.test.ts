import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const API = '/__mihawk/api';

async function explaining(files, options = {}) {
  const server = await serve(files, options);
  const why = async (at = -1) =>
    (await server.get(`${API}/requests/${(await server.mock.requests()).at(at).id}`)).json.why;
  const force = (fields) => server.send('PUT', `${API}/overrides`, { route: 'GET /a', ...fields });
  return { ...server, why, force };
}

test('the reasons are those of the moment of the request', async () => {
  const { get, post, why, folder, mock } = await explaining({
    'data/POST/login.json': 1,
    'data/GET/u/[id].json': 1,
    'data/GET/u/[id]@empty.json': 1,
    'data/GET/u/[id]~admin.meta.json': { when: { query: { role: 'admin' } } },
    'data/GET/u/[id]~in.meta.json': { when: { after: 'POST /login' } },
  });
  await get('/u/7?role=admin');
  await post('/login', {});
  await mock.scenario('empty');
  folder.remove('data/GET/u/[id]~admin.meta.json');
  expect(await why(0)).toEqual({
    held: ['its place in the folder fits the request, with id = 7', 'its "when" holds: query {"role":"admin"}'],
    forced: [],
    near: [
      { source: 'data/GET/u/[id]@empty.json', failed: 'it is for the scenario "empty"' },
      { source: 'data/GET/u/[id]~in.meta.json', failed: 'it waits for POST /login' },
    ],
    nearest: [],
  });
  expect((await why(1)).held).toEqual(['its place in the folder fits the request']);
});

test('rules that were passed over say why, and their functions run only once', async () => {
  const { post, why, mock } = await explaining({ 'data/POST/a.json': 1 });
  let calls = 0;
  await mock.add([
    { title: 'once', when: { path: '/a' }, times: 1, reply: {} },
    { title: 'query', when: { path: '/a', query: { q: '1' }, body: { n: 1 } }, reply: {} },
    { title: 'body', when: { path: '/a', body: { n: 2 } }, reply: {} },
    { title: 'code', when: { path: '/a', test: () => ++calls < 0 }, reply: {} },
    { title: 'silent', when: { path: '/a' }, reply: () => undefined },
    { title: 'other method', when: { method: 'PUT', path: '/a' }, reply: {} },
  ]);
  await post('/a', { n: 1 });
  expect(await why()).toMatchObject({
    held: [expect.stringMatching(/first rule that matches/), expect.anything()],
    near: [],
  });
  await post('/a', { n: 1 });
  expect((await why()).near.map(({ source, failed }) => `${source}: ${failed}`)).toEqual([
    'rule:silent: it matched, but passed the request on',
    'rule:once: it is used up (times: 1)',
    expect.stringMatching(/^rule:query: .*query.q.* but is absent/),
    expect.stringMatching(/^rule:body: .*body.n.* but is 1/),
    'rule:code: a function in its conditions did not accept the request',
  ]);
  expect(calls).toBe(1);
});

test('a miss keeps what came close, even with no body to say it', async () => {
  const { send, why } = await explaining({ 'data/GET/users.json': 1 });
  await send('HEAD', '/user');
  expect((await why()).nearest).toEqual(['data/GET/users.json']);
});

test('any status or fault is forced, and the request says so', async () => {
  const { get, force, why, mock } = await explaining({ 'data/GET/a.json': '"own body"', 'data/GET/a@x.json': 2 });
  await force({ status: 202 });
  expect(await get('/a')).toMatchObject({ status: 202, json: 'own body' });
  await force({ status: 999 });
  expect(await get('/a')).toMatchObject({ status: 999, source: 'override' });
  for (const fault of ['reset', 'garbage', 'truncate']) {
    await force({ status: null, fault });
    await expect(get('/a')).rejects.toThrow();
    expect((await why()).forced).toEqual([`the fault "${fault}" was forced on GET /a`]);
  }
  await force({ fault: null, delay: 1 });
  await mock.scenario('x', { route: 'GET /a' });
  await get('/a');
  expect((await force({ delay: null })).json).toEqual([]);
  expect((await why()).forced).toEqual(['@x was picked by hand', 'a delay of 1 ms was forced on GET /a']);
  expect((await why(0)).forced).toEqual(['the status 202 was forced on GET /a']);
  expect((await force({ fault: 'fire' })).status).toBe(400);
});

test('a variant that is picked at a breakpoint is not said to have had the forced status', async () => {
  const { get, force, why, mock } = await explaining({ 'data/GET/a.json': 1, 'data/GET/a@x.json': 2 });
  await force({ status: 500 });
  await mock.breakpoint('GET /a');
  await mock.on('pause', ({ id }) => mock.resume(id, 'x'));
  expect([(await get('/a')).json, (await why()).forced]).toEqual([2, ['@x was picked at a breakpoint']]);
});
