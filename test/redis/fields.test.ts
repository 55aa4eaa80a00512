import { expect, test } from 'vitest';
import { Batch } from '../../src/redis/batch';
import { Fields } from '../../src/redis/fields';

test('a count that comes in while a reset is on its way to Redis is gone with that', async () => {
  const run = async () => [1, ['epoch', 'default', 0, ['uRule', '1'], []], 1];
  const fields = new Fields({ connection: { address: { prefix: '' }, run } }, 'default');
  const counts = new Map();
  const apply = (changes) => changes.forEach((text, name) => void counts.set(name, text));
  fields.parts = [{ letters: 'u', apply }];
  await fields.call({}, [], () => fields.noteWritten(new Map(), true));
  expect([...counts]).toEqual([['uRule', undefined]]);
});

test('those who ask during a fetch share the next one, even if that fetch fails', async () => {
  const ends = [];
  const batch = Batch.inTurn(() => new Promise((resolve, reject) => ends.push({ resolve, reject })));
  const first = batch.add();
  await expect.poll(() => ends.length).toBe(1);
  const second = batch.add();
  await new Promise(setImmediate);
  const third = batch.add();
  expect(ends).toHaveLength(1);
  ends[0].reject(new Error('away'));
  await expect(first).rejects.toThrow('away');
  await expect.poll(() => ends.length).toBe(2);
  ends[1].resolve('news');
  expect([await second, await third]).toEqual(['news', 'news']);
});
