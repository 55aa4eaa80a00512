import { createRequire } from 'node:module';
import { dirname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeOf } from '../core/errors';
import { packageRoot } from '../files/package-root';
import { esbuildForSyncCall } from './esbuild';

const TYPESCRIPT = /\.[cm]?tsx?$/;

export function isInstalled(file: string): boolean {
  return file.includes(`${sep}node_modules${sep}`);
}

/** Finds a package's file, also when its `exports` have only an `import` condition. */
export function resolvePackage(specifier: string, importer: string): string | undefined {
  try {
    return createRequire(importer).resolve(specifier);
  } catch (error) {
    return codeOf(error) === 'MODULE_NOT_FOUND' ? undefined : resolveAsImport(specifier, dirname(importer));
  }
}

function resolveAsImport(specifier: string, folder: string): string | undefined {
  try {
    const { metafile } = esbuildForSyncCall().buildSync({
      stdin: { contents: `import ${JSON.stringify(specifier)}`, resolveDir: folder },
      absWorkingDir: folder,
      platform: 'node',
      format: 'esm',
      bundle: true,
      write: false,
      metafile: true,
      logLevel: 'silent',
    });
    const path = metafile.inputs['<stdin>']?.imports[0]?.path;
    return path && resolve(folder, path);
  } catch {
    return undefined;
  }
}

/** An ES module with top-level await, which only a true `import()` can load. */
export class AwaitingPackageError extends Error {
  constructor(
    specifier: string,
    private readonly file: string,
  ) {
    super(`"${specifier}" uses top-level await. Load it inside your function, with await import('${specifier}').`);
  }

  load(): Promise<unknown> {
    const path = join(packageRoot, 'dist', 'code', 'native-import.js');
    return (createRequire(path)(path) as typeof import('./native-import')).importNatively(
      pathToFileURL(this.file).href,
    );
  }
}

/** Stands in the compiled code for each `import()`. */
export function importOnDemand(load: () => unknown): Promise<unknown> {
  return Promise.resolve()
    .then(load)
    .catch((error) => (error instanceof AwaitingPackageError ? error.load() : Promise.reject(error)));
}

/** Installed packages are never reloaded, so Node's own loader takes them. */
export function requireInstalled(file: string, importer: string): unknown {
  const load = createRequire(importer);
  if (!TYPESCRIPT.test(file)) return load(file);
  // A package that ships TypeScript needs the hook. It is process-wide, so it stays for this one call only.
  const { register }: typeof import('esbuild-register/dist/node') = require('esbuild-register/dist/node');
  const { sourceMapsEnabled } = process;
  const { unregister } = register({
    extensions: ['.ts', '.tsx', '.mts', '.cts'],
    hookIgnoreNodeModules: false,
    format: 'cjs',
  });
  try {
    return load(file);
  } finally {
    unregister();
    process.setSourceMapsEnabled(sourceMapsEnabled);
  }
}

/**
 * Whether a package that failed to load may work when compiled like the user's own code: Jest cannot require an ES
 * module, and the TypeScript hook does not know that `./x.js` means `./x.ts`.
 */
export function needsCompiling(file: string, error: unknown): boolean {
  const code = codeOf(error);
  if (code === 'ERR_REQUIRE_ESM' || (error as Error | undefined)?.name === 'SyntaxError') return true;
  return code === 'MODULE_NOT_FOUND' && TYPESCRIPT.test(file);
}
