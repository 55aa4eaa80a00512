import { expect, test } from 'vitest';
import { startReplicas, times } from './cluster';

const FILES = {
  'data/GET/a.json': 1,
  'data/GET/rows.json': [],
  'data/GET/rows.meta.json': { resource: true },
  'data/POST/keep.js': 'module.exports = (data, req, { state }) => { state[req.body.key] = req.body.text }',
};
const inScope = (id) => ({ 'x-mihawk-scope': id });
const text = 'x'.repeat(3000);

test('keys have a prefix, a version and their scope as hash tag, and another prefix is another server', async () => {
  const { redis, post, add } = await startReplicas(FILES);
  await post('/rows', {}, inScope('one'));
  const keys = await redis.ask('KEYS', '*');
  expect(keys.filter((key) => !/^mihawk:v1:\{(default|one|~all)\}:\w+$/.test(key))).toEqual([]);
  for (const key of keys.filter((each) => each.includes('{one}')))
    expect(await redis.ask('PTTL', key), key).toBeGreaterThan(0);
  const other = await add(['--store', `${redis.url}?prefix=other`]);
  expect((await other.get('/rows', inScope('one'))).json).toEqual([]);
});

test('a named scope expires in Redis, unless it is in use, and the number of scopes is capped', async () => {
  const { redis, get, mock } = await startReplicas(FILES, {
    limits: { scopeIdleMs: 1500, namedScopes: 2, createdScopes: 1 },
  });
  await Promise.all([get('/a', inScope('idle')), get('/a', inScope('busy')), mock.scope()]);
  expect((await get('/a', inScope('third'))).status).toBe(429);
  await expect(mock.scope()).rejects.toThrow('limits.createdScopes');
  expect((await get('/__mihawk/api/scopes')).json.slice(0, 3)).toEqual([
    { id: 'default', requests: 0 },
    { id: 'busy', requests: 1 },
    { id: 'idle', requests: 1 },
  ]);
  const idleKeys = async () => {
    expect((await get('/a', inScope('busy'))).status).toBe(200);
    return redis.ask('KEYS', '*{idle}*');
  };
  await expect.poll(idleKeys).toEqual(['mihawk:v1:{idle}:seen']);
  expect((await get('/a', inScope('idle'))).status).toBe(410);
  await expect.poll(async () => (await get('/a', inScope('third'))).status).toBe(200);
});

test('the state’s limits hold for a scope and for all scopes', async () => {
  const { post, send, get } = await startReplicas(FILES, { limits: { stateBytes: 10_000, allStateBytes: 15_000 } });
  const made = await times(6, () => post('/rows', { text }));
  expect(made.map(({ status }) => status).sort()).toEqual([201, 201, 201, 507, 507, 507]);
  expect((await post('/keep', { key: 'a', text })).json.error).toContain('limits.stateBytes');
  expect((await post('/keep', { key: 'a', text }, inScope('b'))).status).toBe(200);
  expect((await post('/keep', { key: 'b', text }, inScope('b'))).json.error).toContain('limits.allStateBytes');
  for (let n = 0; n < 3; n++)
    expect(Object.keys((await get('/__mihawk/api/state', inScope('b'))).json)).toEqual(['/rows', 'a']);
  await send('DELETE', '/rows/1');
  expect((await post('/keep', { key: 'b', text }, inScope('b'))).status).toBe(200);
});

test('so do those of rules', async () => {
  const { mock } = await startReplicas(FILES, { limits: { runtimeRules: 4, allRulesBytes: 8000 } });
  const [a, b] = [await mock.scope(), await mock.scope()];
  const added = await Promise.allSettled([...Array(9)].map(() => mock.get('/a', {})));
  expect(added.filter(({ status }) => status === 'fulfilled')).toHaveLength(4);
  await Promise.all([a, b].map((scope) => scope.get('/a', { text })));
  await expect(b.get('/a', { text })).rejects.toThrow('limits.allRulesBytes');
  await a.close();
  await b.get('/a', { text });
});

test('and those of journals, in Redis itself', async () => {
  const limits = { journalEntries: 50, journalBytes: 100_000, allJournalsBytes: 200_000 };
  const { redis, get, post, mock } = await startReplicas(FILES, { limits });
  await times(400, () => get('/a'));
  expect(await mock.requests()).toHaveLength(50);
  await expect(mock.verify('/a', { times: 50 })).rejects.toThrow('dropped 350');
  for (let scope = 0; scope < 8; scope++) await times(40, () => post('/none', { text }, inScope(`s${scope}`)));
  let bytes = 0;
  for (const key of await redis.ask('KEYS', 'mihawk:v1:{[^~]*}:journal')) {
    const own = (await redis.ask('XRANGE', key, '-', '+')).reduce((sum, [, fields]) => sum + fields[5].length, 0);
    expect(own).toBeLessThanOrEqual(limits.journalBytes);
    bytes += own;
  }
  expect(bytes).toBeLessThan(limits.allJournalsBytes * 1.2);
});
