import { extname } from 'node:path';
import type * as Esbuild from 'esbuild';
import { messageOf } from '../core/errors';
import { FileError, type Position } from '../files/errors';
import { cached } from './compile-cache';
import { esbuildForSyncCall } from './esbuild';

export const IMPORT_META = '__mihawkImportMeta';

/** As long as the call that it replaces, so that the source map still holds. */
export const IMPORT_ON_DEMAND = '__mihawkImportOnDemand';
export const TIMERS = '__mihawkTimers';

const LOWERED_IMPORT = /Promise\.resolve\(\)\.then(?=\(\(\) => (?:\/\* @__PURE__ \*\/ )?__toESM\(require\()/g;
const NAMED_IMPORTS = /^[ \t]*import\s+(?:type\s+)?(?:[\w$]+\s*,\s*)?\{[^{}]*\}\s*from\b/gm;
const QUALIFIED_TIMERS = Object.fromEntries(
  ['globalThis', 'global'].flatMap((holder) =>
    ['setTimeout', 'setInterval'].map((name) => [`${holder}.${name}`, `${TIMERS}.${name}`]),
  ),
);

export interface Compiled {
  code: string;
  map?: string;
}

const LOADERS: Record<string, Esbuild.Loader> = {
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
  '.jsx': 'jsx',
};

/** esbuild counts a column in bytes, and an editor in characters. */
function positionOf({ line, column, lineText }: Esbuild.Location): Position {
  return { line, column: Buffer.from(lineText).toString('utf8', 0, column).length + 1 };
}

/** Turns any kind of module into CommonJS, which unlike native ESM can be unloaded. */
export function compile(
  file: string,
  source: string,
  compilerOptions: object = {},
  constants: Record<string, string> = {},
  mayCache = false,
): Compiled {
  const options: Esbuild.TransformOptions = {
    loader: LOADERS[extname(file)] ?? 'js',
    format: 'cjs',
    target: `node${process.versions.node}`,
    supported: { 'dynamic-import': false },
    define: { ...constants, 'import.meta': IMPORT_META, ...QUALIFIED_TIMERS },
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    // Older folders import types without the `type` keyword.
    tsconfigRaw: { compilerOptions: { ...compilerOptions, verbatimModuleSyntax: false } },
  };
  try {
    const { version } = require('esbuild/package.json');
    const { code, map } = cached([version, options, source], mayCache, () => {
      const made = esbuildForSyncCall().transformSync(source.replace(/^#!/, '//'), options);
      return { code: made.code, map: made.map };
    });
    return { code: code.replace(LOWERED_IMPORT, IMPORT_ON_DEMAND), map };
  } catch (error) {
    // The original mihawk's README has `import type { Context: KoaContext }`, which its compiler let pass.
    const mended = source.replace(NAMED_IMPORTS, (line) => line.replace(/(?<=[\w$])[ \t]*:[ \t]*(?=[\w$])/g, ' as '));
    if (mended !== source) return compile(file, mended, compilerOptions, constants, mayCache);
    const first = (error as Esbuild.TransformFailure).errors?.[0];
    const reason = first?.text.startsWith('Top-level await')
      ? 'top-level await is not supported, because the file could not be reloaded. Move it into the function.'
      : (first?.text ?? messageOf(error));
    const position = first?.location ? positionOf(first.location) : {};
    throw new FileError(file, reason, position, { cause: error });
  }
}
