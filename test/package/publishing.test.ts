import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CHECKOUT, node } from './install';

const manifest = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
const entries = Object.keys(manifest.exports).filter((name) => manifest.exports[name].import);
const run = async (code) => JSON.parse(await node(CHECKOUT, ['--input-type=module', '--eval', code]));

it('keeps the export names of every entry', async () => {
  const { build } = await import('esbuild');
  const names = {};
  // Read and not loaded, since an entry may start something.
  for (const entry of entries) {
    const entryPoints = [join(CHECKOUT, manifest.exports[entry].import.default)];
    const { metafile } = await build({ entryPoints, format: 'esm', write: false, metafile: true });
    names[entry.replace('.', 'mihawk')] = Object.values(metafile.outputs)[0].exports;
  }
  expect(names).toMatchSnapshot();
});

it('loads no host with mihawk', async () => {
  const loaded = await run(`
    import { createRequire } from 'node:module';
    import 'mihawk';
    console.log(JSON.stringify(Object.keys(createRequire(process.cwd() + '/').cache)));`);
  const hosts = /node_modules[\\/](vite|vitest|@playwright|playwright|@hapi[\\/]hapi|express|connect|jest)\b/;
  expect(loaded).toContain(join(CHECKOUT, 'dist', 'index.js'));
  expect(loaded.filter((file) => hosts.test(file))).toEqual([]);
});
