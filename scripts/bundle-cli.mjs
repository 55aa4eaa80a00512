// Finding and reading some hundred files takes longer than the rest of a start, so the CLI is one file that
// includes the packages which every start needs. All others stay outside, and load when they are used.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const NEEDED_AT_START = /^(koa|koa-compose|zod\/mini|commander|cosmiconfig|cookie|json5)$/;

const startUpOnly = {
  name: 'start-up-only',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, importer, kind }) => {
      if (kind === 'entry-point') return undefined;
      if (!importer.includes('node_modules')) return NEEDED_AT_START.test(path) ? undefined : { external: true };
      if (path === 'typescript') return { external: true };
      return path === 'mime-types' ? { path, namespace: 'deferred' } : undefined;
    });
    // Koa's packages each build a table of MIME types as they load.
    bundler.onLoad({ filter: /./, namespace: 'deferred' }, () => ({
      contents: `for (const name of ['lookup', 'contentType', 'extension', 'charset'])
        exports[name] = (value) => __loadPackage('mime-types')[name](value);`,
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
    lineLimit: 200,
    legalComments: 'none',
    banner: { js: '// Bundled packages and their licences: LICENSES.txt\nconst __loadPackage = require;' },
    plugins: [startUpOnly],
  });
  writeFileSync('dist/cli/LICENSES.txt', licencesOf(Object.keys(metafile.inputs)));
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
