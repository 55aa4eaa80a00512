import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { outlineOf } from '../../src/core/graphql/outline';
import { seeded } from '../support/random';

test.each([1, 2, 3])("an outline has the operations that graphql's own parser finds (seed %i)", (seed) => {
  const random = seeded(seed);
  const gap = () => random.pick([' ', '\n', ' , ', ' # } mutation X {\n']);
  const value = () => random.pick(['1', '$v', '"a } \\" {"', '"""{ \\""" ) query"""', '{ query: [A, "("] }']);
  const selection = (depth) =>
    `{${gap()}${random.list(1, 3, () => `${random.pick(['a', 'query', 'b: mutation'])}${random.pick(['', `(x:${gap()}${value()})`])} ${depth > 0 ? selection(depth - 1) : ''}`).join(gap())}}`;
  const header = () =>
    random.pick([
      '',
      'fragment F on T',
      `${random.pick(['query', 'mutation', 'subscription'])}${gap()}${random.pick(['', 'Name', 'query', '_x1'])}${random.pick(['', '($v: In = { a: "}" })'])}${random.pick(['', ' @live'])}`,
    ]);
  for (let round = 0; round < 300; round++) {
    const text = gap() + random.list(1, 3, () => header() + selection(random.int(0, 2))).join(gap());
    const operations = parse(text).definitions.filter(({ operation }) => operation);
    expect([text, outlineOf(text).operations]).toEqual([
      text,
      operations.map(({ operation, name }) => ({ kind: operation, name: name?.value })),
    ]);
  }
});

test('its literals are the arguments that are spelt out, however they are spaced', () => {
  const { literals } = outlineOf(
    'query A($n: Int = 1) { a(first:10 after:$c) { b(id: $id) c( where : { tags: ["x" "y"] } ) } }',
  );
  expect([literals, outlineOf('red shoes'), outlineOf('{"match": 1}')]).toEqual([
    ['a(first: 10, after: $c)', 'c(where: {tags: ["x", "y"]})'],
    undefined,
    undefined,
  ]);
});
