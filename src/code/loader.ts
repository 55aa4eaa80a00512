import type { EventEmitter } from 'node:events';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { codeOf } from '../core/errors';
import { FileError } from '../files/errors';
import { parseLenientJsonFile } from '../files/json-file';
import { realPath, realPathSoFar } from '../files/real-path';
import { positionAt, readText } from '../files/text';
import type { Watcher } from '../files/watcher';
import { ignore } from '../files/watcher';
import { clearInterval, clearTimeout, wait } from '../node/clock';
import { installAdvice, scriptAdvice, withMissingTools } from './advice';
import { type Compiled, compile, IMPORT_META, IMPORT_ON_DEMAND, TIMERS } from './compile';
import { Lifetime, loadingAs, timersOf, untilOver } from './lifetime';
import {
  AwaitingPackageError,
  importOnDemand,
  isInstalled,
  needsCompiling,
  requireInstalled,
  resolvePackage,
} from './packages';
import { findModule, isPathSpecifier, pathOfSpecifier, resolveOwnEntry } from './resolve';
import { blame, noteEntered, rememberSourceMap } from './stack';
import { findTsconfig, readTsconfig, type Tsconfig } from './tsconfig';
import { viteAliasesFor, viteConstantsFor, viteEnvFor } from './vite-settings';

interface UserModule {
  exports: unknown;
}

const WRAPPER_PARAMETERS = [
  'exports',
  'require',
  'module',
  '__filename',
  '__dirname',
  IMPORT_META,
  IMPORT_ON_DEMAND,
  TIMERS,
  'setTimeout',
  'setInterval',
  'clearTimeout',
  'clearInterval',
];

let beforeLoad: (() => () => void) | undefined;

/** `prepare` is called before user code is compiled, and what it returns before that is run. */
export function guardUserCode(prepare: typeof beforeLoad): void {
  beforeLoad = prepare;
}

/**
 * Loads the user's mock code into a module registry of its own. Node's loader is left as it is, so a host such as
 * Jest is unaffected, and a changed file can be dropped together with what imports it.
 */
export class CodeLoader {
  private readonly modules = new Map<string, UserModule>();
  private readonly importers = new Map<string, Set<string>>();
  private readonly sources = new Map<string, string | undefined>();
  private readonly compiled = new Map<string, Compiled>();
  private readonly tsconfigs = new Map<string, Tsconfig>();
  /** Of each file's last version that loaded, which may still be serving although the file has changed. */
  private readonly lifetimes = new Map<string, Lifetime>();
  private usesTimers = false;

  constructor(
    private readonly watcher: Watcher,
    private readonly tsconfigPath?: string,
    /** False for the config, which stays in use while its file is broken, until `close()`. */
    private readonly stopsTimers = true,
    /** Whether what it compiles may be written to the cache. */
    private readonly mayCache = false,
  ) {}

  /** The default export, or `module.exports`. */
  loadDefault(file: string): unknown {
    const exports = this.load(file) as { __esModule?: boolean; default?: unknown } | undefined;
    return exports?.__esModule || typeof exports?.default === 'function' ? exports.default : exports;
  }

  loadFunction<Fn>(file: string, example: string): Fn {
    const exported = this.loadDefault(file);
    if (typeof exported === 'function') return exported as Fn;
    throw new FileError(file, `must export a function, as in: ${example}${scriptAdvice(file)}`);
  }

  /** Runs the file again, for exports that should differ each time. */
  loadAfresh(path: string): unknown {
    const file = realPathSoFar(path);
    this.drop(file);
    return this.loadDefault(file);
  }

  /** Call it before running this file's code. Its timers then go on until `user` closes, even if the file changes. */
  enter(file: string, user: EventEmitter & { closed?: boolean }): void {
    noteEntered(file, user);
    const lifetime = this.usesTimers ? this.lifetimes.get(file) : undefined;
    if (!lifetime || user.closed) return;
    lifetime.users++;
    user.once('close', () => lifetime.users--);
  }

  close(): void {
    for (const lifetime of this.lifetimes.values()) lifetime.isReplaced = true;
  }

  isImported(file: string): boolean {
    return Boolean(this.importers.get(file)?.size);
  }

  hasRead(file: string): boolean {
    return this.sources.has(file);
  }

  private load(file: string): unknown {
    const loaded = this.modules.get(file);
    if (loaded) return loaded.exports;
    const module: UserModule = { exports: {} };
    const lifetime = new Lifetime();
    // Registered before it runs, so that circular imports end.
    this.modules.set(file, module);
    try {
      const source = this.read(file);
      if (/\.json5?$/.test(file)) module.exports = parseLenientJsonFile(file, source);
      else this.run(file, source, module, lifetime);
      this.lifetimes.set(file, lifetime);
      return module.exports;
    } catch (error) {
      lifetime.isReplaced = true;
      this.evict(file);
      throw blame(error, file);
    }
  }

  private run(file: string, source: string, module: UserModule, lifetime: Lifetime): void {
    const ready = beforeLoad?.();
    this.usesTimers ||= /set(Timeout|Interval)|\bsleep\b/.test(source);
    const timers = timersOf(lifetime);
    const importing = (specifier: string): unknown => {
      const name = specifier.replace(/^node:/, '');
      if (name === 'timers/promises') return timers.promised;
      const exports = this.importFrom(file, specifier, lifetime);
      if (name === 'timers') return { ...(exports as object), ...timers.plain, promises: timers.promised };
      if (name !== 'mihawk/tools') return exports;
      // In a mock it takes real time, as the mock's timers do.
      const sleep = untilOver((milliseconds) => wait(Number(milliseconds ?? 0)), lifetime);
      return withMissingTools(Object.defineProperty({ ...(exports as object), sleep }, '__esModule', { value: true }));
    };
    const require = Object.assign(importing, {
      resolve: (specifier: string) => this.resolve(file, specifier),
      cache: {},
    });
    const meta = {
      url: pathToFileURL(file).href,
      filename: file,
      dirname: dirname(file),
      resolve: (specifier: string) => pathToFileURL(this.resolve(file, specifier)).href,
      env: /import\.meta\.env\b/.test(source) ? viteEnvFor(file) : undefined,
    };
    const wrapper = this.wrap(file, source);
    const { plain } = timers;
    const body = wrapper(
      module.exports,
      require,
      module,
      file,
      dirname(file),
      meta,
      importOnDemand,
      plain,
      plain.setTimeout,
      plain.setInterval,
      clearTimeout,
      clearInterval,
    );
    ready?.();
    loadingAs(lifetime, () => body.call(module.exports));
  }

  private wrap(file: string, source: string): (...parameters: unknown[]) => () => void {
    const wrapped = ({ code, map }: Compiled) => {
      rememberSourceMap(file, map);
      // The inner function lets a module declare its own `__dirname`.
      const options = { filename: file, lineOffset: -1 };
      return compileFunction(`return function () {\n${code}\n}`, WRAPPER_PARAMETERS, options) as () => () => void;
    };
    const constants = isInstalled(file) ? {} : viteConstantsFor(file, source);
    if (
      /\.c?js$/.test(file) &&
      Object.keys(constants).length === 0 &&
      !/\b(import|export|global(This)?\.set\w+)\b/.test(source)
    ) {
      try {
        return wrapped({ code: source });
      } catch {
        // esbuild will say where the mistake is.
      }
    }
    const tsconfig = /\.[cm]?[jt]sx$/.test(file) || /@\w|\bclass\b/.test(source) ? this.tsconfigFor(file) : undefined;
    const compiled =
      this.compiled.get(file) ?? compile(file, source, tsconfig?.compilerOptions, constants, this.mayCache);
    this.compiled.set(file, compiled);
    return wrapped(compiled);
  }

  private importFrom(importer: string, specifier: string, lifetime: Lifetime): unknown {
    if (isBuiltin(specifier)) return createRequire(importer)(specifier);
    const own = resolveOwnEntry(specifier);
    if (own) return requireInstalled(own, importer);
    const file = this.resolve(importer, specifier);
    if (isInstalled(file) && !isInstalled(importer)) {
      try {
        return requireInstalled(file, importer);
      } catch (error) {
        if (codeOf(error) === 'ERR_REQUIRE_ASYNC_MODULE') throw new AwaitingPackageError(specifier, file);
        if (!needsCompiling(file, error)) throw error;
      }
    }
    this.link(importer, file);
    const exports = this.load(file);
    const { importers } = this.lifetimes.get(file) ?? {};
    for (const earlier of importers ?? []) if (earlier.isOver) importers?.delete(earlier);
    importers?.add(lifetime);
    return exports;
  }

  private resolve(importer: string, specifier: string): string {
    const isPath = isPathSpecifier(specifier);
    const places = isPath
      ? [pathOfSpecifier(specifier, importer)]
      : (this.tsconfigFor(importer)?.candidates(specifier) ?? []);
    const file = places.map(findModule).find(Boolean) ?? (isPath ? undefined : resolvePackage(specifier, importer));
    if (file) return this.follow(importer, file);
    for (const aliased of isPath || isInstalled(importer) ? [] : viteAliasesFor(importer, specifier)) {
      const place = isPathSpecifier(aliased) ? pathOfSpecifier(aliased, importer) : undefined;
      const found = place ? findModule(place) : resolvePackage(aliased, importer);
      if (found) return this.follow(importer, found);
      if (place) places.push(place);
    }
    // Middleware, routes and the config are tried again only after a change, so the import's arrival must be one.
    const folders = places.flatMap((place) => [dirname(place), place]);
    if (!isPath) folders.push(join(process.cwd(), 'node_modules'));
    for (const folder of folders) this.watcher.watchDirectory(folder, ignore);
    const source = this.sources.get(importer) ?? '';
    const advice = isPath ? 'Check the path.' : installAdvice(specifier);
    throw new FileError(
      importer,
      `cannot find "${specifier}". ${advice}`,
      positionAt(source, source.indexOf(specifier)),
    );
  }

  private tsconfigFor(file: string): Tsconfig | undefined {
    const found = isInstalled(file) ? undefined : findTsconfig(this.tsconfigPath, file);
    if (!found) return undefined;
    const path = this.follow(file, found);
    this.link(file, path);
    this.read(path);
    const tsconfig = this.tsconfigs.get(path) ?? readTsconfig(path);
    this.tsconfigs.set(path, tsconfig);
    return tsconfig;
  }

  /** The real path. When a link on the way gets another target, the importer is loaded again. */
  private follow(importer: string, path: string): string {
    if (isInstalled(path)) return realPath(path);
    const real = this.watcher.watchLinks(path, this.onRelink);
    if (real !== path) this.link(importer, path);
    return real;
  }

  private readonly onRelink = (path: string): void => this.evict(path);

  private link(importer: string, imported: string): void {
    this.importers.set(imported, (this.importers.get(imported) ?? new Set<string>()).add(importer));
  }

  private read(file: string): string {
    const known = this.sources.get(file);
    if (known !== undefined) return known;
    if (!isInstalled(file)) this.watcher.watchFile(file, this.onChange);
    const source = readText(file);
    this.sources.set(file, source);
    return source;
  }

  private readonly onChange = (file: string): void => {
    const before = this.sources.get(file);
    this.sources.delete(file);
    try {
      // A save that changes nothing must not wipe what a helper module holds.
      if (this.read(file) === before) return;
    } catch {
      // The next load reports it.
    }
    if (this.tsconfigs.delete(file)) this.compiled.clear();
    this.compiled.delete(file);
    this.evict(file);
  };

  private drop(file: string): void {
    this.modules.delete(file);
    const lifetime = this.lifetimes.get(file);
    if (lifetime && this.stopsTimers) lifetime.isReplaced = true;
  }

  private evict(file: string): void {
    const importers = this.importers.get(file) ?? [];
    this.importers.delete(file);
    this.drop(file);
    for (const others of this.importers.values()) others.delete(file);
    for (const importer of importers) this.evict(importer);
  }
}
