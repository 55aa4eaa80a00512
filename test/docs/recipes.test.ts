import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '..', '..');
const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8').replaceAll('\r\n', '\n');

test.each(readdirSync(join(ROOT, 'docs', 'recipes')))('the code in %s is that of its example', (page) => {
  const text = read('docs', 'recipes', page);
  const [example] = /examples\/\w+/.exec(text);
  const blocks = [...text.matchAll(/^```[jt]sx?\n(.*)\n([^`]*(?:`(?!``)[^`]*)*)```/gm)];
  expect(blocks.length).toBeGreaterThan(1);
  for (const [, name, code] of blocks) expect(code, name).toBe(read(example, name.replace('// ', '')));
});
