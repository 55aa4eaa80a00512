// Finding and reading some hundred files takes longer than the rest of a start, so the CLI is one file that
// includes the packages which every start needs. All others stay outside, and load when they are used.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const NEEDED_AT_START = /^(koa|koa-compose|zod\/mini|commander|cosmiconfig|cookie)$/;
/** Those require these as they load, though few starts use them. Each is a dependency of ours, or part of Node. */
const DEFERRED = /^(mime-types|js-yaml|(node:)?(child_process|crypto|zlib))$/;

const startUpOnly = {
  name: 'start-up-only',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, importer, kind }) => {
      if (kind === 'entry-point') return undefined;
      if (!importer.includes('node_modules')) return NEEDED_AT_START.test(path) ? undefined : { external: true };
      if (path === 'typescript') return { external: true };
      return DEFERRED.test(path) ? { path, namespace: 'deferred' } : undefined;
    });
    bundler.onLoad({ filter: /./, namespace: 'deferred' }, ({ path }) => ({
      // Koa takes functions out of mime-types as it loads, so there even reading one must not load the package.
      contents: `module.exports = new Proxy({}, { get: (_, name) => ${
        path === 'mime-types' ? `(value) => __loadPackage('${path}')[name](value)` : `__loadPackage('${path}')[name]`
      } });`,
    }));
  },
};

export async function bundleCli(target) {
  const { metafile } = await build({
    ...target,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/cli/bundle.js',
    bundle: true,
    metafile: true,
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    banner: { js: '// Bundled packages and their licences: LICENSES.txt\nconst __loadPackage = require;' },
    plugins: [startUpOnly],
  });
  writeFileSync('dist/cli/LICENSES.txt', licencesOf(Object.keys(metafile.inputs)));
  await build({ ...target, entryPoints: ['src/cli/launch.ts'], outfile: 'dist/cli/launch.js' });
  await build({ ...target, entryPoints: ['src/cli/watchdog-thread.ts'], outdir: 'dist/cli', bundle: true });
  // `explain` goes through nearly all that serving does, and opens no port.
  const explain = ['explain', 'GET /users', '--mock-dir', 'templates/init', '--mock-logic-file-type', 'none'];
  const { status } = spawnSync(process.execPath, ['scripts/cache-cli.mjs', ...explain], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  if (status !== 0) throw new Error('The bundled CLI does not run.');
}

function licencesOf(inputs) {
  const folders = new Set(
    inputs.flatMap((input) => /^(?!deferred:).*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []),
  );
  return [...folders]
    .map((folder) => {
      const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
      return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
    })
    .join('\n\n----------\n\n');
}
