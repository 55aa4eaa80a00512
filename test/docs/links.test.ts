import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '..', '..');
const inDocs = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
const pages = [join(ROOT, 'README.md'), ...inDocs.map((name) => join(ROOT, 'docs', name))];

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^ *```[\s\S]*?^ *```/gm, '');
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
const links = pages.flatMap((page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]*))?\)/g)].map(([text, path, anchor]) => ({
    label: `${relative(ROOT, page)}: ${text}`,
    target: path ? resolve(dirname(page), path) : page,
    anchor,
  })),
);

test('every link in the manual leads to a file and a heading that exist', () => {
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect([broken.map(({ label }) => label), links.length > 100]).toEqual([[], true]);
});

test('every page is linked to', () => {
  expect(pages.slice(1).filter((page) => !links.some(({ target }) => target === page))).toEqual([]);
});
