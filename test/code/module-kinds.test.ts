import { expect, test } from 'vitest';
import { watched } from '../support/reloading';

test.each(['module', 'commonjs'])('every extension loads, reloads and names its line under type %s', async (type) => {
  const app = await watched({ 'package.json': { type } });
  for (const extension of ['ts', 'mts', 'js', 'mjs', 'cjs']) {
    const file = `mocks/data/GET/${extension}.${extension}`;
    const start = extension === 'cjs' ? 'module.exports =' : 'export default';
    app.write(file, `${start} () => [1];`);
    await app.answers(`/${extension}`, [1]);
    app.write(file, `// one\n\n${start} () => {\n\n  throw new Error('no');\n};`);
    await app.hasStatus(`/${extension}`, 500);
    expect((await app.get(`/${extension}`)).text).toContain(`${file}:5:`);
  }
});

test('mihawk and its subpaths resolve with no local install', async () => {
  const app = await watched({
    'mocks/data/GET/a.ts': `import { startMihawk } from 'mihawk'; import { dedupe } from 'mihawk/tools';
      import { MhkCvtrExtra } from 'mihawk/com-types';
      export default (_, req: MhkCvtrExtra) => [typeof startMihawk, dedupe([1, 1]), typeof import.meta.dirname];`,
    'mocks/data/GET/b.cjs': "module.exports = () => require('mihawk/tools').dedupe([2, 2]);",
  });
  expect((await app.get('/a')).json).toEqual(['function', [1], 'string']);
  expect((await app.get('/b')).json).toEqual([2]);
});

const typescript = (specifier) => ({
  'index.ts': `import { N } from '${specifier}'; export default N.One as number;`,
  'n.ts': 'export enum N { One = 1 }',
});

test.each([
  ['ESM only', { type: 'module', exports: { import: './i.js' } }, { 'i.js': 'export default 1;' }],
  ['TypeScript', { main: 'index.ts' }, typescript('./n')],
  ['TypeScript modules', { type: 'module', exports: './index.ts' }, typescript('./n')],
  ['TypeScript with .js imports', { type: 'module', exports: { import: './index.ts' } }, typescript('./n.js')],
])('a package that ships %s loads', async (_, manifest, files) => {
  const inPackage = Object.entries({ 'package.json': manifest, ...files });
  const app = await watched({
    ...Object.fromEntries(inPackage.map(([name, text]) => [`node_modules/p/${name}`, text])),
    'mocks/data/GET/a.ts': "import one from 'p'; export default () => [one];",
  });
  expect((await app.get('/a')).json).toEqual([1]);
});

test('top-level await says what to do instead', async () => {
  const app = await watched({ 'mocks/data/GET/a.mjs': '\nconst n = await 1; export default () => [n];' });
  expect((await app.get('/a')).text).toMatch(/a\.mjs:2.*Move it into the function/);
});
