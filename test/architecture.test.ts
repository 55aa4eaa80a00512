import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

// Imports point down this list; see docs/architecture.md.
const LAYERS = [
  ['cli', 'index.ts'],
  ['original'],
  ['hosts'],
  ['pipeline'],
  ['dialects', 'log', 'types', 'redis'],
  ['control'],
  ['openapi', 'upstream', 'streams'],
  ['graphql'],
  ['folder'],
  ['reply', 'store'],
  ['formats'],
  ['config'],
  ['code', 'tls'],
  ['files'],
  ['node'],
  ['generate'],
  ['core'],
];

const ROOT = join(import.meta.dirname, '..');
const SOURCE = join(ROOT, 'src');
const IMPORT = /^(?:import|export) (type )?[^;]*?from '([^']+)'|(?:import|require)[( ]'([^']+)'/gm;

const files = readdirSync(SOURCE, { recursive: true })
  .filter((name) => /\.tsx?$/.test(name))
  .map((name) => ({ name, text: readFileSync(join(SOURCE, name), 'utf8') }));
const imports = files.flatMap(({ name, text }) =>
  [...text.matchAll(IMPORT)].map(([, type, named, called]) => ({
    name,
    isType: Boolean(type),
    specifier: named ?? called,
  })),
);
const folderOf = (name) => name.split(sep)[0];
const depthOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

test('imports point down the list of folders', () => {
  const wrong = imports.filter(({ name, specifier, isType }) => {
    if (!specifier.startsWith('.')) return false;
    const [from, to] = [folderOf(name), folderOf(relative(SOURCE, join(SOURCE, dirname(name), specifier)))];
    if (from === to) return false;
    // The dashboard is an app apart, which shares only the types of the control API and the reading of its events.
    return from === 'dashboard'
      ? !isType && !specifier.endsWith('/event-text')
      : !(depthOf(from) >= 0 && depthOf(from) < depthOf(to));
  });
  expect([imports.length > 500, wrong.map(({ name, specifier }) => `${name} → ${specifier}`)]).toEqual([true, []]);
});

test('no import is part of a circle, not even that of a type', () => {
  const names = new Set(files.map(({ name }) => name));

  const [done, circles] = [new Set(), []];
  const visit = (name, way) => {
    if (way.includes(name)) circles.push([...way.slice(way.indexOf(name)), name].join(' → '));
    if (way.includes(name) || done.has(name)) return;
    for (const { specifier } of imports.filter((each) => each.name === name && each.specifier.startsWith('.'))) {
      const path = join(dirname(name), specifier);
      const target = [`${path}.ts`, `${path}.tsx`, join(path, 'index.ts')].find((tried) => names.has(tried));
      expect(target, `${name} imports ${specifier}`).toBeDefined();
      visit(target, [...way, name]);
    }
    done.add(name);
  };
  for (const name of names) visit(name, []);
  expect(circles).toEqual([]);
});

test('the core imports nothing of Node or Koa', () => {
  const packages = imports.filter(({ name, specifier }) => folderOf(name) === 'core' && !specifier.startsWith('.'));
  expect([...new Set(packages.map(({ specifier }) => specifier))].sort()).toEqual([
    'cookie',
    'json5',
    'negotiator',
    'picomatch',
    'zod/mini',
  ]);
});

test('test/ has the folders of src/', () => {
  const foldersIn = (path) =>
    readdirSync(path, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? entry.name : []));
  const others = foldersIn(join(ROOT, 'test')).filter((name) => !foldersIn(SOURCE).includes(name));
  expect(others).toEqual(['browser', 'docs', 'package', 'released', 'support']);
});

test('every dependency is used', () => {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const isUsed = (name) => files.some(({ text }) => text.includes(`'${name}'`) || text.includes(`'${name}/`));
  expect(Object.keys(dependencies).filter((name) => !isUsed(name.replace('@types/', '')))).toEqual([]);
});

test('there is one way to write a file, and only the command line exits', () => {
  const using = (pattern) =>
    files.filter(({ text }) => pattern.test(text)).map(({ name }) => name.split(sep).join('/'));
  expect(using(/\b(writeFile|writeFileSync|appendFileSync|createWriteStream)\b/)).toEqual(['files/write.ts']);
  expect(using(/process\.exit\(/).filter((name) => !name.startsWith('cli/'))).toEqual([
    // In the text of a script for a child process.
    'code/vite-settings.ts',
  ]);
});

test('timers come from node/clock.ts, which fake timers do not reach', () => {
  const usesTimer = /(?<![.\w])(setTimeout|setInterval|setImmediate)\((?!\): this)|timers\/promises/;
  const wrong = files.filter(
    ({ name, text }) =>
      !['cli', 'dashboard', 'node'].includes(folderOf(name)) && usesTimer.test(text) && !text.includes('node/clock'),
  );
  // A test that calls this one itself may fake its time.
  expect(wrong.map(({ name }) => name)).toEqual([join('original', 'tools', 'sleep.ts')]);
});
