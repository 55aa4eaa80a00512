import { expect, test } from 'vitest';
import { runCli, startCli } from '../../support/cli';
import { project } from '../../support/project';
import { freePort, startRedis, startReplicas, times } from './cluster';

const FILES = { 'data/GET/users.json': [], 'data/GET/users.meta.json': { resource: true }, 'data/GET/me.json': 1 };
const DURABLE = ['--appendonly', 'yes', '--appendfsync', 'always'];
const statuses = async (get, path) => (await times(3, () => get(path))).map(({ status }) => status);

test('while Redis is down all gets a 503 that names it, and then service resumes', async () => {
  const { redis, get, post, mock, replicas } = await startReplicas(FILES, {}, DURABLE);
  await post('/users', {});
  const heard = [];
  await mock.on('request', ({ path }) => heard.push(path));
  await redis.kill();
  for (const reply of [await get('/me'), await post('/users', {}), await get('/__mihawk/api/rules')])
    expect(reply).toMatchObject({ status: 503, json: { error: expect.stringContaining(redis.url) } });
  expect(await get('/__mihawk/ready')).toMatchObject({ status: 503, json: { ready: false } });

  await redis.start();
  await expect.poll(() => statuses(get, '/__mihawk/ready')).toEqual([200, 200, 200]);
  expect((await post('/users', {})).json.id).toBe(2);
  await times(3, () => get('/me'));
  await expect.poll(() => heard).toEqual(['/users', '/me', '/me', '/me']);
  await expect.poll(replicas[0].output).toContain('is back');
  expect(replicas[0].output().match(/is not available/g)).toHaveLength(1);
});

test('a Redis that comes back empty is not mixed with what replicas remember', async () => {
  const { redis, get, post, mock, replicas } = await startReplicas(FILES);
  await Promise.all([post('/users', {}), mock.get('/me', { json: 2 })]);
  await times(3, () => get('/me'));
  await redis.kill();
  await redis.start();
  await expect.poll(() => statuses(get, '/__mihawk/ready')).toEqual([200, 200, 200]);
  for (const replica of replicas)
    expect([(await replica.get('/me')).json, (await replica.get('/users')).json]).toEqual([1, []]);
  await mock.verify('/me', { times: 3 });
  await expect.poll(() => replicas.map(({ output }) => output()).join()).toContain('has lost the scope "default"');
});

test.skipIf(process.platform === 'win32')('one that hangs gets a 503 too', async () => {
  const { redis, get } = await startReplicas(FILES);
  redis.signal('SIGSTOP');
  expect(await statuses(get, '/me')).toEqual([503, 503, 503]);
  expect((await get('/me')).json.error).toContain('did not answer');
  redis.signal('SIGCONT');
  await expect.poll(() => statuses(get, '/me')).toEqual([200, 200, 200]);
});

test('one that is full refuses the write, and no replica shows it', async () => {
  const { redis, get, post } = await startReplicas(FILES);
  await redis.ask('CONFIG', 'SET', 'maxmemory', '1');
  expect(await post('/users', {})).toMatchObject({ status: 503, json: { error: expect.stringContaining('OOM') } });
  await redis.ask('CONFIG', 'SET', 'maxmemory', '0');
  expect((await times(3, () => get('/users'))).map(({ json }) => json)).toEqual([[], [], []]);
});

test('a wrong URL or password is one line at start, and the password is never shown', async () => {
  const { port } = await startRedis(['--requirepass', 'right@s3cret']);
  const { root } = project({ 'mocks/data/GET/a.json': 1 });
  for (const [store, reason] of [
    [`redis://:wrong-s3cret@127.0.0.1:${port}`, 'refuses the user name or the password'],
    [`redis://127.0.0.1:${port}`, 'needs a password'],
    [`redis://:right%40s3cret@127.0.0.1:${port}/99`, 'no database'],
    [`redis://:s3cret@127.0.0.1:${await freePort()}`, 'nothing listens there'],
    [`rediss://:s3cret@127.0.0.1:${port}`, 'Cannot use the store at rediss://'],
    ['http://:s3cret@127.0.0.1', 'Invalid MIHAWK_STORE: "store" must be a URL such as redis://'],
  ]) {
    const { code, output } = await runCli(root, ['-p', '0', '--host', '127.0.0.1'], { env: { MIHAWK_STORE: store } });
    expect([code, output.trim().split('\n')]).toEqual([1, [expect.stringContaining(reason)]]);
    expect(output).not.toContain('s3cret');
  }
  const server = await startCli(root, [
    '--store',
    `redis://:right%40s3cret@127.0.0.1:${port}/2`,
    '--log-level',
    'verbose',
  ]);
  expect((await server.get('/a')).json).toBe(1);
  expect((await server.get('/__mihawk/api/config')).text + (await server.stop()).output).not.toContain('s3cret');
});
