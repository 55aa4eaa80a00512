import JSON5 from 'json5';
import { expect, test } from 'vitest';
import { withKey } from '../../src/dashboard/editor/json-text';
import { withLineEndsOf, withPlainLineEnds } from '../../src/dashboard/editor/line-ends';
import { fieldsOf, withFields } from '../../src/dashboard/editor/meta-fields';
import { seeded } from '../support/random';

const VALUES = ['1.50', '12345678901234567891', '0x1F', '"a, }"', "'// no'", '[1.0, 2,]', '{ status: 1e3 }', 'null'];
const KEYS = ['status', 'delay', 'title', 'when', 'type'];

test('setting or removing a key changes that key alone, and keeps every comment and digit', () => {
  const random = seeded(7);
  for (let round = 0; round < 2000; round++) {
    const comments = [];
    const gap = () =>
      random.text([' ', '\n', '\n  ', '\t', 'block', 'line'], 0, 2).replace(/block|line/g, (kind) => {
        comments.push(`c${comments.length}, }`);
        return kind === 'block' ? `/* ${comments.at(-1)} */` : `// ${comments.at(-1)}\n`;
      });
    const members = KEYS.filter(() => random.next() < 0.5).map((name) => {
      const quote = random.pick(['"', "'", '']);
      return { name, written: `${quote}${name}${quote}: ${random.pick(VALUES)}` };
    });
    const list = members.map(({ written }) => gap() + written + gap()).join(',');
    const text = `${gap()}{${list}${list && random.next() < 0.3 ? ',' : ''}${gap()}}${gap()}`;
    const [key, value] = [random.pick(KEYS), random.pick([undefined, undefined, 404, 'x"y', [1, 2]])];

    const edited = withKey(text, [key], value);
    expect(JSON5.parse(edited), text).toEqual({ ...JSON5.parse(text), [key]: value });
    for (const kept of [...comments, ...members.filter(({ name }) => name !== key).map(({ written }) => written)])
      expect(edited, text).toContain(kept);
  }
});

test('lines that were not edited keep their line ends', () => {
  const random = seeded(11);
  for (let round = 0; round < 2000; round++) {
    const kinds = random.list(1, 3, () => random.pick(['\n', '\r\n', '\r']));
    const lines = random.list(1, 12, (_, at) => `line ${at}${random.pick(kinds)}`);
    const original = lines.join('') + random.pick(['', 'end']);
    const plain = withPlainLineEnds(original);
    expect(withLineEndsOf(original, plain)).toBe(original);

    const edited = plain.split('\n');
    const at = random.int(0, lines.length - 1);
    const removed = random.int(0, 1);
    edited.splice(at, removed, ...random.list(0, 2, () => random.pick(['new', ''])));
    const saved = withLineEndsOf(original, edited.join('\n'));
    expect(withPlainLineEnds(saved)).toBe(edited.join('\n'));
    for (const line of lines.toSpliced(at, removed)) expect(saved).toContain(line);
    if (kinds.length === 1) expect(new Set([...(saved.match(/\r\n?|\n/g) ?? []), ...kinds]).size).toBe(1);
  }
});

const META = `{
  // Slow on purpose.
  "delay": [100, 300],
  status: "201", // Created
  "headers": {
    "X-Count": 1.50,
    "X-Old": "a" // Soon gone
  }
}
`;

test('the fields change only what differs, in the layout of the file', () => {
  const fields = fieldsOf(META);
  expect(fields).toEqual({ status: '201', delay: '100-300', headers: 'X-Count: 1.5\nX-Old: a' });
  expect(withFields(META, fields).text).toBe(META);
  expect(withFields(META, { status: '404', delay: '', headers: 'X-Count: 1.5\nLink: a\nLink: b' }).text).toBe(`{
  // Slow on purpose.
  status: 404, // Created
  "headers": {
    "X-Count": 1.50,
    // Soon gone
    "Link": ["a", "b"]
  }
}
`);
  expect(withFields('', { status: '418', delay: '5', headers: '' }).text).toBe(
    '{\n  "status": 418,\n  "delay": 5\n}\n',
  );
});

test('a field with a mistake says so, and changes nothing', () => {
  const { text, mistakes } = withFields(META, { status: '99', delay: '9-1', headers: 'no colon' });
  expect([text, Object.keys(mistakes)]).toEqual([META, ['status', 'delay', 'headers']]);
});
