import { test } from 'vitest';
import { watched } from '../support/reloading';

test('an edit two imports away, outside the folder, reaches every importer', async () => {
  const logic = "import { k } from '../../../lib/h'; export default () => k;";
  const app = await watched({
    'mocks/data/GET/a.ts': logic,
    'mocks/data/GET/b.ts': logic,
    'lib/h.ts': "export { default as k } from './k.json';",
    'lib/k.json': [0],
  });
  for (const n of [1, 2, 3]) {
    app.write('lib/k.json', [n]);
    for (const path of ['/a', '/b']) await app.answers(path, [n]);
  }
});

test('a helper is one instance, which survives edits of its importers, broken ones too', async () => {
  const logic = (tag) => `import { list } from './_list'; export default () => ({ tag: '${tag}', list });`;
  const app = await watched({
    'mocks/data/GET/_list.ts': 'export const list = [];',
    'mocks/data/GET/add.ts': "import { list } from './_list.js'; export default () => [list.push(7)];",
    'mocks/data/GET/a.ts': logic('old'),
  });
  await app.get('/add');
  await app.answers('/a', { tag: 'old', list: [7] });
  app.write('mocks/data/GET/a.ts', `${logic('bad')} throw new Error('no');`);
  await app.hasStatus('/a', 500);
  app.write('mocks/data/GET/a.ts', logic('new'));
  await app.answers('/a', { tag: 'new', list: [7] });
});

test('middleware recovers once the file that it imports is created', async () => {
  const app = await watched({
    'mocks/middleware.ts': "import body from '../lib/later'; export default (ctx) => { ctx.body = body; };",
  });
  await app.prints('cannot find "../lib/later"');
  await app.hasStatus('/a', 500);
  app.write('lib/later.ts', 'export default [1];');
  await app.answers('/a', [1]);
});

test('an edit of a tsconfig moves its paths', async () => {
  const tsconfig = (to) => `// aliases\n{"compilerOptions": {"paths": {"@/*": ["../${to}/*"]}},}`;
  const app = await watched({
    'mocks/tsconfig.json': tsconfig('one'),
    'one/n.ts': 'export enum N { Value = 1 }',
    'two/n.ts': 'export enum N { Value = 2 }',
    'mocks/data/GET/a.ts': "import { N } from '@/n'; export default () => [N.Value];",
  });
  await app.answers('/a', [1]);
  app.write('mocks/tsconfig.json', tsconfig('two'));
  await app.answers('/a', [2]);
});
