import { expect, test } from 'vitest';
import { serve } from '../../support/serve';
import { startRedis, startReplicas } from './cluster';

const logic = (body) => `module.exports = (data, req, { state }) => { ${body} }`;
const until = (name) =>
  `while (!require('node:fs').existsSync(__dirname + '/../../${name}')) await new Promise((go) => setTimeout(go, 10));`;

test('a timer from before a reset does not write to the new state', async () => {
  const { mock, folder, replicas } = await startReplicas({
    'state.json': { jobs: [] },
    'data/POST/jobs.js': logic(`(async () => { ${until('go')} state.jobs.push(req.body); console.log('pushed'); })();
      return 1;`),
  });
  await replicas[0].post('/jobs', { name: 'old' });
  await replicas[1].mock.reset();
  folder.write('go', '');
  await expect.poll(replicas[0].output).toContain('pushed');
  await replicas[0].post('/jobs', { name: 'new' });
  await expect.poll(async () => (await mock.state()).jobs).toEqual([{ name: 'new' }]);
});

test('a stream’s change to what it took from the state earlier is kept', async () => {
  const { url, mock, folder } = await startReplicas({
    'state.json': { job: { status: 'new' } },
    'data/GET/events.js': `module.exports = async function* (data, req, { state }) {
      const { job } = state;
      yield job.status;
      ${until('go')}
      job.status = 'done';
      yield job.status;
    }`,
  });
  const reply = await fetch(`${url}/events`);
  await mock.state();
  folder.write('go', '');
  expect(await reply.text()).toContain('done');
  await expect.poll(() => mock.state()).toEqual({ job: { status: 'done' } });
});

test('a stream that watches what it took from the state sees a request’s change', async () => {
  const { url, post } = await startReplicas({
    'state.json': { jobs: [{ id: 1, status: 'new' }] },
    'data/POST/finish.js': logic('return (state.jobs[0].status = "done")'),
    'data/GET/events.js': `module.exports = async function* (data, req, { state }) {
      const [job] = state.jobs;
      yield job.status;
      while (job.status === 'new') await new Promise((go) => setTimeout(go, 10));
      yield job.status;
    }`,
  });
  const reply = await fetch(`${url}/events`, { signal: AbortSignal.timeout(10_000) });
  await post('/finish');
  expect(await reply.text()).toContain('done');
});

// Vitest fails the run on a rejection that nobody handles.
test('a timer whose change is refused does not end the process, and its later changes are kept', async () => {
  const redis = await startRedis();
  const { post, get, mock, folder } = await serve(
    {
      'data/POST/tick.js': logic(`const timer = setInterval(() => {
        state.ticks = (state.ticks ?? 0) + 1;
        if (!require('node:fs').existsSync(__dirname + '/../../stop')) return;
        state.isOver = true;
        clearInterval(timer);
      }, 5);
      return 1;`),
    },
    { store: redis.url, logLevel: 'silent' },
  );
  await post('/tick');
  redis.signal('SIGSTOP');
  expect((await get('/any')).status).toBe(503);
  redis.signal('SIGCONT');
  await expect.poll(async () => (await get('/__mihawk/ready')).status).toBe(200);
  const { ticks = 0 } = await mock.state();
  await expect.poll(async () => (await mock.state()).ticks).toBeGreaterThan(ticks + 10);
  folder.write('stop', '');
  await expect.poll(() => mock.state()).toMatchObject({ isOver: true });
});

test('code that outlives its server does not connect to Redis again', async () => {
  const redis = await startRedis();
  const files = { 'data/POST/late.js': logic('process.once("late-write", () => (state.n = 1)); return 1') };
  const { post, mock } = await serve(files, { store: redis.url });
  await post('/late');
  await mock.close();
  expect(process.emit('late-write')).toBe(true);
  const later = await serve({}, { store: redis.url });
  expect(await later.mock.state()).toEqual({});
  expect((await redis.ask('client', 'list', 'type', 'pubsub')).trim().split('\n')).toHaveLength(1);
});
