import { expect, test } from 'vitest';
import { project } from '../../support/project';
import { seeded } from '../../support/random';
import { serve } from '../../support/serve';
import { startReplicas, times } from './cluster';

const logic = (body) => `module.exports = (data, req, { state }) => { ${body} }`;

test('any run of changes leaves three replicas as it leaves one server in memory', async () => {
  const files = {
    'state.json': { list: [1, 2], settings: { a: 1 }, gone: true },
    'data/GET/rows.json': [{ id: 1 }, { id: 2 }],
    'data/GET/rows@few.json': [{ id: 9 }],
    'data/GET/rows.meta.json': { resource: true },
    'data/GET/boxed.json': { data: [{ id: 1 }], meta: { total: 1 } },
    'data/GET/boxed.meta.json': { resource: { list: 'data', total: 'meta.total' } },
    'data/GET/rows/[id]/notes.json': [],
    'data/GET/rows/[id]/notes.meta.json': { resource: true },
    'data/GET/profile.json': { name: 'Ada' },
    'data/GET/profile.meta.json': { resource: true },
    'data/POST/run.js': logic('return new Function("state", "n", req.body.code)(state, req.body.n) ?? null'),
  };
  const [shared, alone] = [await startReplicas(files), await serve(files)];
  const CODE = [
    ...['push(n)', 'unshift(n)', 'splice(1, 0, n)', 'shift()', 'reverse()'].map(
      (call) => `return (state.list ??= []).${call}`,
    ),
    'state["/rows"].unshift({ id: 1000 + n })',
    'state["/rows"].sort((a, b) => b.id - a.id)',
    'for (const row of state["/rows"]) row.seen = n',
    'state["/boxed"].meta.note = n',
    'state.list = n % 2 ? null : [{ n }]',
    'delete state.gone',
    'delete state["/profile"]',
    'state["k]" + (n % 3)] = { big: 2n ** 70n, at: new Date(n), set: new Set([n]) }',
    'return [Object.keys(state).sort(), "gone" in state, state["k]1"]?.at.getTime(), state["k]1"]?.set.size]',
  ];
  const { pick, int } = seeded(20);
  const steps = [
    (n, code) => (server) => server.post('/run', { code, n }),
    (n, code) => (server) => server.post('/run', { code, n }),
    (n, _code, list) => (server) => server.post(list, { n }),
    (n, _code, list) => (server) => server.send('PATCH', `${list}/${n % 6}`, { n }),
    (n, _code, list) => (server) => server.send('DELETE', `${list}/${n % 6}`),
    (_n, _code, list) => (server) => server.get(list),
    (n) => (server) => server.send('PATCH', '/profile', { n }),
    (n) =>
      async ({ mock }) => {
        if (n % 9 === 0) await mock.scenario(n % 2 ? 'few' : null);
        if (n % 31 === 0) await mock.setState({ list: [n], '/rows': [{ id: 3 }] });
        return {};
      },
  ];
  for (let n = 1; n <= 500; n++) {
    const step = pick(steps)(n, pick(CODE), pick(['/rows', '/boxed', `/rows/${int(1, 2)}/notes`]));
    const [ours, theirs] = [await step(shared), await step(alone)];
    expect([n, ours.status, ours.text]).toEqual([n, theirs.status, theirs.text]);
  }
  const late = await shared.add();
  for (const { mock } of [...shared.replicas, late]) expect(await mock.state()).toEqual(await alone.mock.state());
});

test('what a timer changes after its request is kept, beside what others have changed', async () => {
  const { get, post, folder } = await startReplicas({
    'state.json': { jobs: [] },
    'data/GET/jobs.js': logic('return state.jobs'),
    'data/POST/jobs.js': logic(`const job = { id: state.jobs.length, status: 'running' };
      state.jobs.push(job);
      const timer = setInterval(() => {
        if (!require('node:fs').existsSync(__dirname + '/../../go')) return;
        job.status = 'done';
        clearInterval(timer);
      }, 10);
      return job;`),
  });
  await times(9, () => post('/jobs'));
  folder.write('go', '');
  await expect.poll(async () => (await get('/jobs')).json).toEqual(await times(9, (id) => ({ id, status: 'done' })));
});

test('what cannot be shared is a 500 that names it, and changes nothing', async () => {
  const { post, mock } = await startReplicas({ 'data/POST/a.js': logic('state.n = 1; state.user = { greet() {} }') });
  expect(await post('/a')).toMatchObject({
    status: 500,
    json: { error: expect.stringContaining('state["user"].greet is a function') },
  });
  expect(await mock.state()).toEqual({});
});

test('a replica with an edited seed starts that key again, and the older ones follow it', async () => {
  const rows = (list) => ({ 'data/GET/rows.json': list, 'data/GET/rows.meta.json': { resource: true } });
  const { post, get, add } = await startReplicas(rows([{ id: 1 }]));
  await post('/rows', {});
  const newer = await add(['--mock-dir', project(rows([{ id: 7 }])).root]);
  expect([(await newer.get('/rows')).json, (await get('/rows')).json]).toEqual([[{ id: 7 }], [{ id: 1 }, { id: 2 }]]);
  await newer.post('/rows', {});
  await post('/rows', {});
  expect((await newer.get('/rows')).json).toEqual([{ id: 7 }, { id: 8 }, { id: 9 }]);
});

test('a stateful spec is shared, also when logic reaches it through upstream()', async () => {
  const body = { content: { 'application/json': { schema: { properties: { id: { type: 'integer' } } } } } };
  const list = {
    content: { 'application/json': { schema: { type: 'array', items: body.content['application/json'].schema } } },
  };
  const paths = {
    '/pets': { get: { responses: { 200: list } }, post: { requestBody: body, responses: { 201: body } } },
    '/pets/{id}': { get: { responses: { 200: body } } },
  };
  const spec = project({ 'api.json': { openapi: '3.0.3', paths } }).path('api.json');
  const files = {
    'data/POST/pets.js':
      'module.exports = (d, r, { state, upstream }) => { state.n = (state.n ?? 0) + 1; return upstream(); }',
  };
  const { post, get, mock } = await startReplicas(files, { openapi: spec, stateful: true });
  const ids = (await times(30, () => post('/pets', {}))).map(({ json }) => json.id);
  expect([new Set(ids).size, (await mock.state()).n]).toEqual([30, 30]);
  expect((await times(3, (n) => get(`/pets/${ids[n]}`))).map(({ status }) => status)).toEqual([200, 200, 200]);
});
