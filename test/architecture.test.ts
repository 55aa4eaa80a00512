import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

// Imports point down this list; see docs/architecture.md. The linter refuses cycles inside a folder.
const LAYERS = [
  ['cli', 'index.ts'],
  ['integrations'],
  ['server'],
  ['dialects'],
  ['control'],
  ['openapi', 'upstream', 'streams'],
  ['folder'],
  ['reply'],
  ['scope'],
  ['formats'],
  ['config'],
  ['rules'],
  ['code', 'tls'],
  ['files'],
];

const ROOT = join(import.meta.dirname, '..');
const SOURCE = join(ROOT, 'src');
const IMPORT = /^(?:import|export) (type )?[^;]*?from '([^']+)'|(?:import|require)\('([^']+)'\)/gm;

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
    // The dashboard is an app apart, which shares only the types of the control API.
    return from === 'dashboard' ? !isType : !(depthOf(from) >= 0 && depthOf(from) < depthOf(to));
  });
  expect([imports.length > 500, wrong.map(({ name, specifier }) => `${name} → ${specifier}`)]).toEqual([true, []]);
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
  expect(using(/process\.exit\(/).filter((name) => !name.startsWith('cli/'))).toEqual([]);
});
