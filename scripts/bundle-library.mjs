// Finding and reading some hundred files takes longer than the rest of a start. So all that a start needs is one file,
// with its packages, and the module's own place in dist/ only points there. What is loaded on demand stays a file a module.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

const BUNDLE = 'dist/library/bundle.js';
const LOADER = 'dist/library/load.js';
/** With all that they import. */
const STARTS = [
  'index',
  'cli/main',
  'cli/serve',
  'hosts/intercept',
  'hosts/interception/for-test',
  'hosts/test-ending',
  'hosts/test-servers',
];
const NEEDED_AT_START = /^(koa|koa-compose|zod\/mini|commander|cookie)$/;
/** Those require these as they load, though few starts use them. Each is a dependency of ours, or part of Node. */
const DEFERRED = /^(mime-types|(node:)?(assert|child_process|crypto|zlib))$/;

const nameOf = (file) => relative('src', file).split(sep).join('/').replace(/\.ts$/, '');

const startUpOnly = {
  name: 'start-up-only',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, importer, kind, resolveDir }) => {
      if (kind === 'import-statement' || importer === '<stdin>' || importer.includes('node_modules')) return undefined;
      const file = resolve(resolveDir, path);
      return { external: true, path: `../${nameOf(existsSync(`${file}.ts`) ? file : join(file, 'index'))}.js` };
    });
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, importer }) => {
      if (!importer.includes('node_modules')) return NEEDED_AT_START.test(path) ? undefined : { external: true };
      return DEFERRED.test(path) ? { path, namespace: 'deferred' } : undefined;
    });
    bundler.onLoad({ filter: /./, namespace: 'deferred' }, ({ path }) => ({
      // Koa takes functions out of mime-types as it loads, so there even reading one must not load the package.
      contents: `module.exports = new Proxy(() => {}, { apply: (_, __, given) => __loadPackage('${path}')(...given), get: (_, name) => ${
        path === 'mime-types' ? `(value) => __loadPackage('${path}')[name](value)` : `__loadPackage('${path}')[name]`
      } });`,
    }));
  },
};

/** A module in it runs only when it is first asked for. */
function bundleOf(names, target, write) {
  const contents = `module.exports = {${names.map((name) => `'${name}': () => require('./src/${name}.ts')`)}};`;
  return build({
    ...target,
    stdin: { contents, resolveDir: '.' },
    outfile: BUNDLE,
    write,
    bundle: true,
    metafile: true,
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    banner: { js: '// Bundled packages and their licences: LICENSES.txt\nconst __loadPackage = require;' },
    plugins: [startUpOnly],
  });
}

function writeLoader(target) {
  const id = createHash('sha256').update(readFileSync(BUNDLE)).digest('hex').slice(0, 16);
  const contents = `const { loadCompiled } = require('./src/code/library-cache.ts');
    module.exports = loadCompiled(require('node:path').join(__dirname, 'bundle.js'), '${id}') ?? require('./bundle.js');`;
  return build({
    ...target,
    stdin: { contents, resolveDir: '.' },
    outfile: LOADER,
    bundle: true,
    external: ['./bundle.js'],
  });
}

/** Call it once dist/ has a file for each module. */
export async function bundleLibrary(target) {
  const inputs = Object.keys((await bundleOf(STARTS, target, false)).metafile.inputs);
  const names = inputs.filter((input) => input.startsWith('src/')).map(nameOf);
  await bundleOf(names, target, true);
  // Plain ASCII is read faster and takes half the memory. esbuild leaves other characters in regular expressions.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(BUNDLE, readFileSync(BUNDLE, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
  await writeLoader(target);
  writeFileSync(join(dirname(BUNDLE), 'LICENSES.txt'), licencesOf(inputs));
  for (const name of names) {
    const file = `dist/${name}.js`;
    // esbuild's last lines never run. They tell Node what the file exports, for whoever imports it.
    const code = readFileSync(file, 'utf8');
    const [named = ''] = /^0 && \(module\.exports = [\s\S]*/m.exec(code) ?? [];
    const exported = /^ {2}default: \(\) =>/m.test(code) ? `${named}0 && (exports.default = undefined);\n` : named;
    const bundle = posix.relative(posix.dirname(file), LOADER).replace(/^(?!\.)/, './');
    writeFileSync(file, `module.exports = require('${bundle}')['${name}']();\n${exported}`);
  }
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
