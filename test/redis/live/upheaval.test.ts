import { expect, test } from 'vitest';
import { serve } from '../../support/serve';
import { startRedis, startReplicas, times } from './cluster';

const FILES = {
  'data/GET/rows.json': [],
  'data/GET/rows.meta.json': { resource: true },
  'data/POST/count.js': 'module.exports = (data, req, { state }) => (state.n = (state.n ?? 0) + 1)',
};

test('connections that drop during writes lose nothing that was answered', async () => {
  const { post, redis, replicas } = await startReplicas(FILES);
  const [ids, counts] = [[], []];
  await times(6, async (worker) => {
    for (let n = 0; ids.length < 150; n++) {
      if (worker === 0 && n < 15 && n % 5 === 2) await redis.ask('client', 'kill', 'type', n % 2 ? 'normal' : 'pubsub');
      const [row, count] = [await post('/rows', {}), await post('/count')];
      expect([row.status, count.status].filter((status) => status >= 300 && status !== 503)).toEqual([]);
      if (row.status === 201) ids.push(row.json.id);
      if (count.status === 200) counts.push(count.json);
    }
  });
  expect([new Set(ids).size, new Set(counts).size]).toEqual([ids.length, counts.length]);
  for (const { get } of replicas)
    await expect.poll(async () => (await get('/rows')).json.map(({ id }) => id)).toEqual(expect.arrayContaining(ids));
});

test('resets and a close during traffic leave the replicas in agreement, and no keys behind', async () => {
  const { post, mock, redis, replicas } = await startReplicas(FILES);
  const scope = await mock.scope();
  const write = (n) => post(n % 2 ? '/rows' : '/count', {}, scope.headers);
  const replies = await times(120, (n) => (n % 20 === 10 ? scope.reset().then(() => write(n)) : write(n)));
  expect(replies.filter(({ status }) => status >= 300)).toEqual([]);
  const lists = await Promise.all(replicas.map(async ({ get }) => (await get('/rows', scope.headers)).json));
  expect(lists).toEqual([lists[0], lists[0], lists[0]]);

  const late = await times(60, (n) => (n === 10 ? scope.close().then(() => write(n)) : write(n)));
  expect(late.filter(({ status }) => status >= 300 && status !== 410)).toEqual([]);
  expect(await redis.ask('keys', '*scope-*')).toEqual([]);
});

test('a scope can be closed after its server', async () => {
  const { mock } = await serve({}, { store: (await startRedis()).url });
  const scope = await mock.scope();
  await mock.close();
  await scope.close();
});
