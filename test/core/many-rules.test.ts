import { expect, test } from 'vitest';
import { Spellings } from '../../src/core/spellings';
import { seeded } from '../support/random';
import { serve } from '../support/serve';

const WORDS = ['cats', 'dogs', 'catsup', 'a', 'v1', 'x-ray', 'Cats', 'é'];

test('a glob matches the same paths among many rules as it does alone', async () => {
  const { list, pick, text } = seeded(21);
  const segment = () => text([...WORDS, ...WORDS, '*', '?', '{cats,dogs}', '[cd]ats', '@(v1|dogs)', '!(cats)'], 1, 2);
  const globs = [...new Set(list(30, 30, () => `/**/${list(1, 2, segment).join('/')}${pick(['', '/*'])}`))];
  const paths = list(50, 50, () => encodeURI(`/${list(1, 3, () => text(WORDS, 1, pick([1, 1, 2]))).join('/')}`));
  const { mock } = await serve();
  const matched = async (path) => (await (await fetch(mock.url + path)).json()).glob;
  const expected = new Map(paths.map((path) => [path, undefined]));
  for (const glob of globs) {
    const rule = await mock.add({ when: { path: glob }, reply: { json: { glob } } });
    for (const path of paths) expected.set(path, (await matched(path)) ?? expected.get(path));
    await rule.remove();
  }
  for (const glob of globs) await mock.add({ when: { path: glob }, reply: { json: { glob } } });
  for (const [path, source] of expected) expect([path, await matched(path)]).toEqual([path, source]);
  expect(new Set(expected.values()).size).toBeGreaterThan(5);
});

test('among thousands of names, the one that is a slip away stays in sight', () => {
  const { list, text, int, pick } = seeded(22);
  const names = list(3000, 3000, () => text([...'abcdefghijklmnop'], 8, 14));
  const spellings = new Spellings(names.slice(1));
  spellings.add(names[0]);
  for (const name of names.slice(0, 300)) {
    const at = int(0, name.length - 1);
    const slip = name.slice(0, at) + pick(['', 'z', `z${name[at]}`]) + name.slice(at + 1);
    expect([...spellings.near(slip)]).toContain(name);
  }
  spellings.delete(names[0]);
  expect(spellings.near(names[0]).has(names[0])).toBe(false);
});
