// Tells esbuild where the modules of a bundle are: ours, with stand-ins for Node, and the user's.

import { isBuiltin } from 'node:module';
import { dirname, extname, join, posix, relative, sep } from 'node:path';
import type { Loader, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { isInstalled } from '../../code/packages';
import { findModule, isFile, isPathSpecifier, pathOfSpecifier } from '../../code/resolve';
import { findTsconfig, readTsconfig } from '../../code/tsconfig';
import { viteAliasesFor, viteConstantsFor, viteEnvFor } from '../../code/vite-settings';
import { escapeRegExp } from '../../core/rules/path-syntax';
import { FileError, isInside } from '../../files/errors';
import { packageRoot } from '../../files/package-root';
import { positionAt, readText } from '../../files/text';
import { jsonFileBody } from '../../reply/file-body';

/** Our source as ES modules, from which a bundler can drop what is not used. */
export const PORTABLE: string = join(packageRoot, 'dist', 'portable');
export const BROWSER_HOST: string = join(PORTABLE, 'hosts', 'browser');

/** Each module that needs Node, and the file in `hosts/browser/stand-ins/` that does its job in a page. */
const STAND_INS: Record<string, string> = {
  'node/clock': 'clock',
  'node/heap': 'node',
  'node/platform': 'node',
  'files/compression': 'node',
  'reply/file-places': 'node',
  'formats/request-body': 'request-body',
  'control/operations': 'operations',
  'node:buffer': 'buffer',
  'node:events': 'node',
  'node:util': 'util',
  'node:querystring': 'node',
  'node:crypto': 'crypto',
  'node:timers/promises': 'timers',
  'core/rules/when-index': 'no-index',
  'core/rules/word-index': 'no-index',
  'core/scope/allowances': 'unlimited',
  'core/scope/budget': 'unlimited',
  'core/scope/checkpoint': 'unlimited',
  'core/scope/size': 'unlimited',
  cookie: 'cookie',
  negotiator: 'negotiator',
  'zod/mini': 'zod',
};
/** Those that mock code may import too. */
const FOR_MOCKS = ['node:buffer', 'node:crypto', 'node:timers/promises'];

/** What a folder may do without, and the modules that are then replaced by `unused.ts` or a small version. */
export const FEATURES = {
  resources: { 'core/sources/resources': 'unused' },
  graphql: { 'hosts/browser/graphql': 'unused' },
  operations: {
    'core/graphql/asked': 'no-graphql',
    'core/graphql/conditions': 'no-graphql',
    'core/graphql/endpoint': 'no-graphql',
    'core/graphql/failures': 'no-graphql',
    'core/graphql/miss': 'no-graphql',
  },
  recordings: { 'core/reply/links': 'unused' },
  checksums: { 'hosts/browser/sha256': 'unused' },
  debugging: {
    'control/operations/breakpoints': 'no-debugging',
    'core/routes/explain': 'no-debugging',
    'core/sources/breakpoints': 'no-debugging',
    'core/sources/near-misses': 'no-debugging',
  },
  middleware: { 'hosts/browser/middleware': 'unused' },
  context: { 'hosts/browser/context': 'bare-context' },
  sockets: { 'hosts/browser/sockets': 'unused' },
  globs: { picomatch: 'picomatch' },
} satisfies Record<string, Record<string, string>>;

/** Marks a question that we ask esbuild, so that it does not come back to us. */
const PLAINLY = 'plainly';

export interface ModuleSettings {
  unused: (keyof typeof FEATURES)[];
  tsconfigPath: string;
  /** Is told of an import that cannot work in a browser. */
  onUnsupported(problem: FileError): void;
  /** The specifiers that are loaded on demand. */
  external: Set<string>;
}

export function modules({ unused, tsconfigPath, onUnsupported, external }: ModuleSettings): Plugin {
  const replaced: Record<string, string> = Object.assign({}, STAND_INS, ...unused.map((feature) => FEATURES[feature]));
  const standIn = (name: string): OnResolveResult => ({ path: join(BROWSER_HOST, 'stand-ins', `${name}.js`) });

  const ofOurs = ({ path, importer }: OnResolveArgs): OnResolveResult | undefined => {
    const name = path.startsWith('.')
      ? posix.join(relative(PORTABLE, dirname(importer)).split(sep).join('/'), path)
      : path;
    return Object.hasOwn(replaced, name) ? standIn(replaced[name] as string) : undefined;
  };

  const ofMocks = async (
    { path, importer, kind, resolveDir }: OnResolveArgs,
    bundler: PluginBuild,
  ): Promise<OnResolveResult | undefined> => {
    if (path === 'mihawk/tools') return { path: join(PORTABLE, 'original', 'tools', 'index.js') };
    const name = isBuiltin(path) ? path.replace(/^(node:)?/, 'node:') : undefined;
    // Older folders import types without the `type` keyword.
    if (/^mihawk(\/com-types)?$/.test(path)) return standIn('unused');
    if (name && FOR_MOCKS.includes(name)) return standIn(STAND_INS[name] as string);
    if (name && !isInstalled(importer)) return unsupported(path, importer);
    if (name || isPathSpecifier(path) || isInstalled(importer) || !isFile(importer)) return undefined;
    const tsconfig = findTsconfig(tsconfigPath, importer);
    const fileAt = (place: string): OnResolveResult | undefined => {
      const found = findModule(pathOfSpecifier(place, importer));
      return found ? { path: found } : undefined;
    };
    const packageNamed = async (specifier: string): Promise<OnResolveResult | undefined> => {
      const found = await bundler.resolve(specifier, { kind, resolveDir, pluginData: PLAINLY });
      return found.errors.length === 0 ? found : undefined;
    };
    // In the order of a port.
    let found =
      (tsconfig ? readTsconfig(tsconfig).candidates(path) : []).map(fileAt).find(Boolean) ?? (await packageNamed(path));
    for (const alias of found ? [] : viteAliasesFor(importer, path))
      found ??= isPathSpecifier(alias) ? fileAt(alias) : await packageNamed(alias);
    return found;
  };

  /** The file that imports it fails when it is used, with the same words. */
  const unsupported = (path: string, importer: string): OnResolveResult => {
    const text = readText(importer);
    const reason = `"${path}" is part of Node, so a mock that needs this file answers 500 in a browser.`;
    onUnsupported(
      new FileError(importer, reason, positionAt(text, text.search(new RegExp(`["'\`]${escapeRegExp(path)}["'\`]`)))),
    );
    return { path, namespace: 'unsupported' };
  };

  return {
    name: 'mihawk',
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, (asked) => {
        if (external.has(asked.path)) return { path: asked.path, external: true };
        if (asked.kind === 'entry-point' || asked.pluginData === PLAINLY) return undefined;
        return isInside(PORTABLE, asked.importer) ? ofOurs(asked) : ofMocks(asked, bundler);
      });
      bundler.onLoad({ filter: /./, namespace: 'unsupported' }, ({ path }) => ({
        contents: `module.exports = {}; throw new Error(${JSON.stringify(`"${path}" is part of Node, and a browser does not have it.`)});`,
      }));
      // With its own tsconfig and Vite's constants, and so that `constructor.name` outlives the minifier.
      bundler.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
        if (isInside(PORTABLE, path) || isInstalled(path)) return undefined;
        const tsconfig = findTsconfig(tsconfigPath, path);
        const compilerOptions = {
          ...(tsconfig && readTsconfig(tsconfig).compilerOptions),
          verbatimModuleSyntax: false,
        };
        const source = readText(path);
        const env = source.includes('import.meta') && viteEnvFor(path);
        const { code } = await bundler.esbuild.transform(source, {
          define: { ...viteConstantsFor(path, source), 'import.meta.env': JSON.stringify(env || {}) },
          loader: extname(path).replace(/^\.[cm]?/, '') as Loader,
          keepNames: true,
          sourcefile: path,
          tsconfigRaw: { compilerOptions },
        });
        return { contents: code, loader: 'js' };
      });
      bundler.onLoad({ filter: /\.json5$/ }, ({ path }) => ({ contents: jsonFileBody(path).bytes, loader: 'json' }));
    },
  };
}
