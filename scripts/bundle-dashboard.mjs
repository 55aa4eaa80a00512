// Bundles the browser app into dist/dashboard/: index.html, app.js and app.css.
import { copyFileSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';

const licenceOf = (file) => readFileSync(`node_modules/${file}`, 'utf8');

const NOTICES = [
  `Includes Preact.\n\n${licenceOf('preact/LICENSE')}`,
  `Includes JSON5.\n\n${licenceOf('json5/LICENSE.md')}`,
  `Includes jsdiff.\n\n${licenceOf('diff/LICENSE')}`,
  // Its package has no licence file.
  'Includes Momoa, by Nicholas C. Zakas, under the Apache License 2.0: https://www.apache.org/licenses/LICENSE-2.0\n',
];

export async function bundleDashboard() {
  await build({
    entryPoints: [
      { in: 'src/dashboard/main.tsx', out: 'app' },
      { in: 'src/dashboard/styles/index.css', out: 'app' },
    ],
    outdir: 'dist/dashboard',
    bundle: true,
    minify: true,
    target: ['chrome123', 'firefox120', 'safari17.5'],
    banner: { js: `/*! ${NOTICES.join('\n')}*/` },
  });
  copyFileSync('src/dashboard/index.html', 'dist/dashboard/index.html');
}
