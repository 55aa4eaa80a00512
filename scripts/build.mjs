// Builds dist/ (the library and the CLI, the browser's modules, and the dashboard) and the JSON Schemas.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, posix, resolve } from 'node:path';
import { build, transform } from 'esbuild';
import { bundleDashboard } from './bundle-dashboard.mjs';
import { bundleLibrary } from './bundle-library.mjs';

const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

// CommonJS with lazy `require`, since Jest can load neither ES modules nor `import()` without a flag.
const target = { platform: 'node', target: 'node20.19', format: 'cjs', supported: { 'dynamic-import': false } };

async function buildLibrary() {
  const sources = readdirSync('src', { recursive: true }).filter((name) =>
    /^(?!dashboard\b|hosts.browser\b).*(?<!\.d)\.ts$/.test(name),
  );
  const output = { ...target, outbase: 'src', outdir: 'dist' };
  await build({ ...output, entryPoints: sources.map((name) => join('src', name)) });
  await build({ ...output, entryPoints: ['src/code/native-import.ts'], supported: {} });
  // A thread that only watches must not load the whole library.
  await build({ ...output, entryPoints: ['src/cli/watchdog-thread.ts'], bundle: true });
  await bundleLibrary(target);
}

/** A page has no HTTP API to describe. */
const withoutApiDescriptions = {
  name: 'without-api-descriptions',
  setup: ({ onLoad }) =>
    onLoad({ filter: /control.operations.\w+\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^ {2}(summary|output): .*,\r?$/gm, ''),
      loader: 'ts',
    })),
};

/** What `mihawk build` bundles from, as ES modules. The hooks that it needs of Node are replaced then. */
async function buildPortable() {
  const needed =
    /^(core|generate|control|streams|store|graphql|original.tools|hosts.(browser|test-ending|for-data)|formats.event-stream|node.bytes)\b.*(?<!\.d)\.ts$/;
  const sources = readdirSync('src', { recursive: true }).filter((name) => needed.test(name));
  await build({
    entryPoints: sources.map((name) => join('src', name)),
    format: 'esm',
    target: 'es2022',
    outbase: 'src',
    outdir: 'dist/portable',
    logOverride: { 'unsupported-require-call': 'silent' },
    plugins: [withoutApiDescriptions],
  });
  writeFileSync('dist/portable/package.json', '{ "type": "module" }\n');
  writeFileSync('dist/virtual.d.ts', readFileSync('templates/virtual.d.ts.tpl'));
}

const entries = Object.values(manifest.exports).filter((entry) => entry.import);
const esmOnly = entries.filter((entry) => !entry.require).map((entry) => entry.import);
const sourceOf = (file) => file.replace('./dist/', './src/').replace(/\.mjs$/, '.ts');
const withExtensions = (code) => code.replace(/(from ['"]\.[^'"]+)/g, '$1.js');

/** Read from the source, since loading an entry may load its host or start something. */
async function exportNames(source) {
  // With no export at all, esbuild would take it for CommonJS and give it a default.
  const stdin = { contents: `${readFileSync(source, 'utf8')}\nexport {};`, loader: 'ts', resolveDir: dirname(source) };
  const options = { bundle: true, packages: 'external', write: false, metafile: true };
  const { metafile } = await build({ ...target, ...options, format: 'esm', stdin });
  return Object.values(metafile.outputs)[0].exports;
}

/** An entry whose host cannot be required is a true ES module, over the same CommonJS library. */
async function writeEsmOnlyEntries() {
  for (const { default: file } of esmOnly) {
    const { code } = await transform(readFileSync(sourceOf(file), 'utf8'), { loader: 'ts', target: target.target });
    writeFileSync(file, withExtensions(code));
    rmSync(file.replace(/\.mjs$/, '.js'));
  }
}

/** `import` gets a thin wrapper, so that both kinds of user share one copy. */
async function writeEsmWrappers() {
  for (const entry of entries) {
    if (!entry.require) continue;
    const from = `'./${basename(entry.require.types, '.d.ts')}.js'`;
    const all = await exportNames(sourceOf(entry.import.default));
    const names = all.filter((name) => name !== 'default').join(', ');
    const withDefault = (line) => (all.includes('default') ? line : '');
    const code = `import entry from ${from};\nexport const { ${names} } = entry;\n`;
    writeFileSync(entry.import.default, code + withDefault('export default entry.default;\n'));
    // A CommonJS module's default import is all its exports for Node, and its `default` for a bundler.
    const defaultType = [
      `import entry from ${from};`,
      'declare const main: typeof entry extends { default: infer Main } ? Main : typeof entry;',
      'export default main;\n',
    ].join('\n');
    writeFileSync(entry.import.types, `export * from ${from};\n${withDefault(defaultType)}`);
  }
}

/** The entries that a Jest test may require under jsdom; see src/hosts/jest-window.ts. */
function writeJestEntries() {
  for (const { default: file } of entries.flatMap((entry) => entry.require ?? [])) {
    if (!file.endsWith('.cjs')) continue;
    const loader = `./${posix.relative(dirname(file), 'dist/hosts/jest-window.js')}`;
    const entry = `'./${basename(file, '.cjs')}.js'`;
    // The second line never runs. It tells Node what the file exports, for whoever imports it.
    const code = `require('${loader}').loadEntry(module, require, ${entry});\n0 && __export(require(${entry}));\n`;
    writeFileSync(file, code);
  }
}

function writeJsonSchemas() {
  const { configJsonSchema } = require(resolve('dist/config/json-schema.js'));
  const { folderJsonSchemas } = require(resolve('dist/folder/json-schemas.js'));
  mkdirSync('assets/schema', { recursive: true });
  for (const [name, schema] of Object.entries({ 'root-config': configJsonSchema(), ...folderJsonSchemas() }))
    writeFileSync(`assets/schema/${name}.json`, `${JSON.stringify(schema, undefined, 2)}\n`);
}

/** Most declarations are of modules that no entry shows. */
function dropUnreachableTypes() {
  const reached = new Set([
    join('dist', 'virtual.d.ts'),
    ...entries.map((entry) => join(entry.import.types.replace(/\.mts$/, '.ts'))),
  ]);
  for (const file of reached)
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import[ (])["'](\.[^"']*)/g))
      reached.add([`${path}.d.ts`, `${path}/index.d.ts`].map((name) => join(dirname(file), name)).find(existsSync));
  for (const name of readdirSync('dist', { recursive: true }))
    if (name.endsWith('.d.ts') && !reached.has(join('dist', name))) rmSync(join('dist', name));
}

function writeTypes() {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin', 'tsc');
  const { status } = spawnSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly'], { stdio: 'inherit' });
  if (status !== 0) process.exit(1);
  dropUnreachableTypes();
  for (const { types } of esmOnly) {
    const emitted = types.replace(/\.mts$/, '.ts');
    writeFileSync(types, withExtensions(readFileSync(emitted, 'utf8')));
    rmSync(emitted);
  }
}

// npm 10 runs `prepare` even for `npm pack --ignore-scripts`, which would remove dist/ under the running tests.
if (process.env.npm_command === 'pack' && process.env.npm_config_ignore_scripts === 'true') process.exit(0);

rmSync('dist', { recursive: true, force: true });
await Promise.all([buildLibrary(), buildPortable(), bundleDashboard()]);
await Promise.all([writeEsmWrappers(), writeEsmOnlyEntries()]);
writeJestEntries();
writeJsonSchemas();
if (!process.argv.includes('--no-types')) writeTypes();
