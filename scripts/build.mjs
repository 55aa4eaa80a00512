// Builds dist/ (the library, a file a module, and the bundled CLI) and the config's JSON Schema.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { bundleCli } from './bundle-cli.mjs';

const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

// CommonJS with lazy `require`, since Jest can load neither ES modules nor `import()` without a flag.
const target = { platform: 'node', target: 'node20.19', format: 'cjs', supported: { 'dynamic-import': false } };

function buildLibrary() {
  const sources = readdirSync('src', { recursive: true }).filter((name) => /^(?!cli\b|dashboard\b).*\.ts$/.test(name));
  return build({ ...target, entryPoints: sources.map((name) => join('src', name)), outbase: 'src', outdir: 'dist' });
}

/** `import` gets a thin wrapper, so that both kinds of user share one copy. */
function writeEsmEntries() {
  for (const entry of Object.values(manifest.exports)) {
    if (!entry.require) continue;
    const from = `'./${basename(entry.require.default)}'`;
    const all = Object.keys(require(resolve(entry.require.default)));
    const names = all.filter((name) => name !== 'default').join(', ');
    const withDefault = (line) => (all.includes('default') ? line : '');
    const code = `import entry from ${from};\nexport const { ${names} } = entry;\n`;
    writeFileSync(entry.import.default, code + withDefault('export default entry.default;\n'));
    const defaultType = `import entry from ${from};\ndeclare const main: typeof entry.default;\nexport default main;\n`;
    writeFileSync(entry.import.types, `export * from ${from};\n${withDefault(defaultType)}`);
  }
}

function writeConfigSchema() {
  const { configJsonSchema } = require(resolve('dist/config/json-schema.js'));
  mkdirSync('assets/schema', { recursive: true });
  writeFileSync('assets/schema/root-config.json', `${JSON.stringify(configJsonSchema(), undefined, 2)}\n`);
}

function writeTypes() {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin', 'tsc');
  const { status } = spawnSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly'], { stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}

// npm 10 runs `prepare` even for `npm pack --ignore-scripts`, which would remove dist/ under the running tests.
if (process.env.npm_command === 'pack' && process.env.npm_config_ignore_scripts === 'true') process.exit(0);

rmSync('dist', { recursive: true, force: true });
await Promise.all([buildLibrary(), bundleCli(target)]);
writeEsmEntries();
writeConfigSchema();
if (!process.argv.includes('--no-types')) writeTypes();
