import { expect, test } from 'vitest';
import { startReplicas, times } from './cluster';

test('a large write is fetched about once by each replica, however many requests wait for it', async () => {
  const rows = Array.from({ length: 30_000 }, (_, index) => ({ id: index + 1 }));
  const { get, post, redis, replicas, mock } = await startReplicas({
    'data/GET/rows.json': rows,
    'data/GET/rows.meta.json': { resource: true },
    'data/GET/me.json': 1,
  });
  await redis.ask('config', 'resetstat');
  expect((await post('/rows', {})).json).toEqual({ id: 30_001 });
  expect(new Set((await times(90, () => get('/me'))).map(({ status }) => status))).toEqual(new Set([200]));
  expect(await redis.ask('info', 'commandstats')).toContain('cmdstat_hgetall:calls=2,');
  for (const replica of replicas) expect((await replica.get('/rows/30001')).status).toBe(200);

  await mock.setState({ '/rows': [{ id: 5 }] });
  for (const replica of replicas) expect((await replica.get('/rows')).json).toEqual([{ id: 5 }]);
});

test('the connection for messages is kept alive while the other one is busy', async () => {
  const { redis, replicas } = await startReplicas({ 'data/GET/me.json': 1 });
  const pings = async () => {
    await Promise.all(replicas.map(({ get }) => get('/me')));
    return (await redis.ask('client', 'list', 'type', 'pubsub')).match(/cmd=ping/g)?.length;
  };
  await expect.poll(pings).toBe(3);
});
