import { expect, test } from 'vitest';
import { CLASH, merged } from '../../src/redis/state/merge';
import { mayUseState } from '../../src/redis/state/reach';
import { Rows } from '../../src/redis/state/rows';
import { seeded } from '../support/random';

test('a list that follows the changes of another ends up the same, and so does one that reads them all', () => {
  const { int, pick } = seeded(7);
  const [writer, follower, fields] = [new Rows(), new Rows(), new Map()];
  const list = [];
  let followed = [];
  for (let n = 0; n < 3000; n++) {
    const at = int(0, list.length);
    const [edit, isOneRow] = pick([
      [() => list.push({ n }), true],
      [() => list.splice(at, 1), true],
      [() => list.splice(at, 1, { n }), true],
      [() => list.splice(1, 0, n % 3), false],
      [() => list.unshift({ n }), true],
      [() => n % 20 || list.reverse(), false],
      [() => n % 50 || list.splice(0, list.length, ...structuredClone(list.slice(0, 80))), false],
    ]);
    edit();
    const changes = writer.changeTo(list, 'list');
    if (isOneRow) expect(changes.size).toBeLessThanOrEqual(1);
    followed = follower.apply(changes, followed);
    for (const [position, text] of changes) fields.set(position, text);
    if (n % 10 === 0) expect(followed).toEqual(list);
  }
  expect([new Rows().apply(fields, undefined), follower.bytes]).toEqual([list, writer.bytes]);
});

test.each([
  [
    { a: 1, b: 1 },
    { a: 2, b: 1 },
    { a: 1, c: 1 },
    { a: 2, c: 1 },
  ],
  [{ n: 1 }, { n: 2 }, { n: 2 }, CLASH],
  [[1], [1, 2], [1, 3], [1, 3, 2]],
  [[{ id: 1 }, { id: 2 }], [{ id: 1 }, { id: 2, done: true }], [{ id: 2 }], [{ id: 2, done: true }]],
  [[{ id: 1 }], [{ id: 1, done: true }], [{ id: 1, gone: true }], CLASH],
  [
    [1, 2, 3],
    [1, 3],
    [0, 1, 2, 3],
    [0, 1, 3],
  ],
  [[1, 2], [2], [2, 3], CLASH],
  [[1, 2], [0, 1, 2], [1, 2, 3], CLASH],
])('%j, changed to %j and to %j, merges', (base, ours, theirs, expected) => {
  expect(merged(base, ours, theirs)).toEqual(expected);
});

test.each([
  ['(data) => data', false],
  ['data => ({ state: data })', false],
  ['async function logic(data, { params: { id } }) {}', true],
  ['async (data, { params }, { reply, upstream: up }) => reply(data.state)', false],
  ['function (data, req, kit) { return kit.reply({}) }', false],
  ['(data, req, { state }) => 1', true],
  ['(data, req, { state: mine }) => 1', true],
  ['(data, req, { reply, ...rest }) => 1', true],
  ['(data, req, kit) => helper(kit)', true],
  ['(data, req, $) => $["state"]', true],
  ['(data = (1), req, kit) => kit.state', true],
  ['(data, req /* ) => */, kit) => kit.state', true],
  ['(...all) => inner(...all)', true],
  ['function () { return inner.apply(this, arguments) }', true],
  ['((data, req) => 1).bind(null)', true],
])('whether %s may use the state', (text, expected) => {
  expect(mayUseState(new Function(`return ${text}`)(), 2)).toBe(expected);
});
