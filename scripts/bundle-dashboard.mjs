// Bundles the browser app into dist/dashboard/: index.html, app.js and app.css.
import { copyFileSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';

export async function bundleDashboard() {
  const licence = readFileSync('node_modules/preact/LICENSE', 'utf8');
  await build({
    entryPoints: [
      { in: 'src/dashboard/main.tsx', out: 'app' },
      { in: 'src/dashboard/styles/index.css', out: 'app' },
    ],
    outdir: 'dist/dashboard',
    bundle: true,
    minify: true,
    target: ['chrome123', 'firefox120', 'safari17.5'],
    banner: { js: `/*! Includes Preact.\n\n${licence}*/` },
  });
  copyFileSync('src/dashboard/index.html', 'dist/dashboard/index.html');
}
