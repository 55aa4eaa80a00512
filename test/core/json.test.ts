import { expect, test } from 'vitest';
import { cloneJson, parseJson, parseJson5, reformatJson, stringifyJson } from '../../src/core/json';
import { seeded } from '../support/random';

function jsonText(random, numbers, depth = 0) {
  const string = () =>
    JSON.stringify(random.text([...'a"\'\\/*,:[{\n\u2028é', '//', '12345678901234567890', '$1'], 0, 5));
  const inner = () => jsonText(random, numbers, depth + 1);
  const kind = random.int(0, depth > 2 ? 2 : 4);
  if (kind === 0) return string();
  if (kind === 1) return random.pick(['null', 'true', ...numbers]);
  if (kind === 2) return random.pick(['1', '-9']) + random.text([...'0123456789'], 0, 30);
  if (kind === 3) return `[${random.list(0, 4, inner)}]`;
  const keys = new Set(random.list(0, 4, () => random.pick(['"__proto__"', '"constructor"', '"a"', '"b c"'])));
  return `{${[...keys].map((key) => `${key}:${inner()}`)}}`;
}

test('JSON survives parsing, cloning and writing', () => {
  const random = seeded(2);
  for (let round = 0; round < 1000; round++) {
    const text = jsonText(random, ['0.1234567890123456', '1e+21']);
    expect(stringifyJson(cloneJson(parseJson(text)))).toBe(text);
    expect(stringifyJson(parseJson5(`// it's\n[${text},]`))).toBe(`[${text}]`);
  }
});

test('JSON5 becomes JSON with the same digits', () => {
  const random = seeded(3);
  for (let round = 0; round < 1000; round++) {
    const text = jsonText(random, ['1.0', '-0', '1E400', '0.10000000000000000001']);
    expect(reformatJson(`/* " */ {a: ${text},}`)).toBe(`{"a":${text}}`);
  }
});
