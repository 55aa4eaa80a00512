import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CHECKOUT, node } from '../package/install';
import { runCli } from '../support/cli';
import { project } from '../support/project';
import { surfaceOf } from './surface.mjs';
import { repliesOf } from './wire.mjs';

const releases = readdirSync(import.meta.dirname, { withFileTypes: true }).filter((entry) => entry.isDirectory());
const current = surfaceOf(CHECKOUT);

describe.each(releases.map(({ name }) => name))('release %s', (name) => {
  const stored = (file) => join(import.meta.dirname, name, file);
  const readStored = (file) => JSON.parse(readFileSync(stored(file), 'utf8'));
  const copy = () => {
    const folder = project();
    cpSync(stored('project'), folder.root, { recursive: true });
    return folder;
  };
  const committed = (folder) =>
    folder.files().map((file) => [file, file.includes('.mihawk/') ? '' : readFileSync(folder.path(file), 'base64')]);

  test.each(readStored('replies.json'))('its files give the same replies with $flags', async (run) => {
    const folder = copy();
    const before = committed(folder);
    expect(await repliesOf(CHECKOUT, folder.root, run.flags, run.requests)).toMatchObject(run.replies);
    expect(committed(folder)).toEqual(before);
  });

  test('its files pass the check, and its placeholders are still known as such', async () => {
    const flags = ['--mock-dir', 'mocks', '--har', 'recorded.har', '--har', 'recorded.har.yaml'];
    const { ok, problems } = JSON.parse((await runCli(copy().root, ['check', '--json', ...flags])).stdout);
    expect([ok, problems.filter(({ level }) => level !== 'note')]).toEqual([true, []]);
    expect(problems.map(({ file }) => file)).toEqual(
      expect.arrayContaining(['mocks/data/GET/made/up.json', 'mocks/data/GET/made/with-logic.json']),
    );
  });

  test.each(Object.entries(readStored('surface.json')).map(([part, lines]) => ({ part, lines })))(
    'its $part are all there',
    async ({ part, lines }) => {
      const now = new Set((await current)[part]);
      expect(lines.length).toBeGreaterThan(20);
      expect(lines.filter((line) => !now.has(line))).toEqual([]);
    },
  );

  test('a program written for it compiles and runs', async () => {
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2023', types: ['node'], skipLibCheck: true };
    const folder = project({
      'tsconfig.json': { compilerOptions },
      'program.mts': readFileSync(stored('program.mts')),
    });
    mkdirSync(folder.path('node_modules'));
    symlinkSync(CHECKOUT, folder.path('node_modules/mihawk'), 'junction');
    symlinkSync(join(CHECKOUT, 'node_modules', '@types'), folder.path('node_modules/@types'), 'junction');
    await node(folder.root, [join(CHECKOUT, 'node_modules', 'typescript', 'bin', 'tsc')]);
    expect(await node(folder.root, ['program.mjs'])).toBe('done\n');
  }, 120_000);
});
