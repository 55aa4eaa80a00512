import { expect, test } from 'vitest';
import { idAfter } from '../../src/generate/ids';
import { seeded } from '../support/random';

test.each([1, 2, 3])('the ids after one are all different, and keep its prefix (seed %i)', (seed) => {
  const random = seeded(seed);
  for (let round = 0; round < 100; round++) {
    const prefix = random.pick(['', 'cus_', 'ORD-', 'a/b:']);
    const id = prefix + random.list(1, 24, () => random.pick([...'0123456789abcXYZ'])).join('');
    const ids = Array.from({ length: 30 }, (_, steps) => idAfter(id, steps));
    expect([new Set(ids).size, ids[0], ids.every((each) => each.startsWith(prefix))]).toEqual([30, id, true]);
  }
});
