// `virtual:mihawk`, and the script that starts it in a production build.

import { join, resolve } from 'node:path';
import { useViteConfig, type ViteConfig } from '../../code/vite-settings';
import { loadRcFile } from '../../config/rc-file';
import type { Options } from '../../config/schema';
import { isInside } from '../../files/errors';
import { packageRoot } from '../../files/package-root';
import { realPathSoFar } from '../../files/real-path';
import { MockFolder } from '../../folder/folder';
import { libraryConfig } from '../port/start';
import type { Bundle } from './bundle';
import type { BrowserOptions } from './manifest';

const NAME = 'virtual:mihawk';
const STARTER = `${NAME}/start`;

// The little of Vite's and Rollup's types that is used, so that any version fits and none need be installed.
export interface ResolvedViteConfig extends ViteConfig {
  base: string;
  command: string;
  build: { outDir: string; ssr?: unknown };
  test?: { browser?: { enabled?: boolean } };
}

interface PluginContext {
  warn(message: string): void;
  addWatchFile(path: string): void;
  emitFile(file: { type: 'chunk'; id: string; name: string }): string;
}

interface HtmlContext {
  path: string;
  bundle?: Record<string, { fileName: string; facadeModuleId?: string | null }>;
}

export interface ModuleHooks {
  config(given: { test?: ResolvedViteConfig['test'] }): object | undefined;
  configResolved(config: ResolvedViteConfig): void;
  buildStart(this: PluginContext): void;
  resolveId: { order: 'pre'; handler(id: string): string | undefined };
  load(this: PluginContext, id: string): Promise<string | undefined>;
  transformIndexHtml: {
    order: 'post';
    handler(
      html: string,
      context: HtmlContext,
    ): { tag: string; attrs: Record<string, string>; injectTo: 'head-prepend' }[];
  };
}

export interface ModuleServer {
  watcher: {
    add(paths: string | string[]): unknown;
    on(event: 'all', listener: (event: string, path: string) => void): unknown;
  };
  moduleGraph: { getModuleById(id: string): unknown; invalidateModule(module: never): void };
  ws: { send(payload: { type: 'full-reload' }): void };
}

export class VirtualModule {
  private vite: ResolvedViteConfig | undefined;
  private made: Promise<Bundle> | undefined;
  private sources: string[] = [];

  constructor(
    private readonly options: Options,
    private readonly inBuild: boolean | BrowserOptions,
  ) {}

  get hooks(): ModuleHooks {
    const own = this;
    return {
      // It imports a module that only we can make, so Vite must not bundle it ahead.
      config: ({ test }) => (test?.browser?.enabled ? { optimizeDeps: { exclude: ['mihawk/vitest'] } } : undefined),
      configResolved(config) {
        own.vite = config;
      },
      buildStart() {
        own.made = undefined;
        if (own.startsInBuild) this.emitFile({ type: 'chunk', id: STARTER, name: 'mihawk' });
      },
      resolveId: {
        order: 'pre',
        handler(id) {
          if (id === 'mihawk/vitest' && own.isForTests)
            return join(packageRoot, 'dist', 'portable', 'hosts', 'browser', 'vitest.js');
          return id === NAME || id.startsWith(`${NAME}/`) ? `\0${id}` : undefined;
        },
      },
      async load(id) {
        return id.startsWith(`\0${NAME}`) ? own.load(id.slice(1), this) : undefined;
      },
      transformIndexHtml: { order: 'post', handler: (_html, context) => this.scriptsFor(context) },
    };
  }

  /** Reloads the page when a mock is saved, if the page has the module. */
  follow({ watcher, moduleGraph, ws }: ModuleServer): void {
    this.onSources = (paths) => watcher.add(paths);
    watcher.on('all', (_event, path) => {
      if (
        !this.made ||
        (path.includes('.mihawk') && !this.sources.includes(path)) ||
        !this.sources.some((source) => isInside(source, path))
      )
        return;
      this.made = undefined;
      const module = moduleGraph.getModuleById(`\0${NAME}`);
      if (module) moduleGraph.invalidateModule(module as never);
      ws.send({ type: 'full-reload' });
    });
  }

  private onSources: ((paths: string[]) => unknown) | undefined;

  get isForTests(): boolean {
    return this.vite?.test?.browser?.enabled === true;
  }

  private get startsInBuild(): boolean {
    return Boolean(this.inBuild) && this.vite?.command === 'build' && !this.vite.build.ssr;
  }

  private async load(id: string, context: PluginContext): Promise<string | undefined> {
    const options = { ...(this.inBuild as object) };
    if (id === STARTER) return `import { startMihawk } from '${NAME}';\nstartMihawk(${JSON.stringify(options)});\n`;
    this.made ??= this.bundle(context);
    const { code, onDemand } = await this.made;
    return id === NAME ? code : onDemand.get(id.slice(NAME.length + 1));
  }

  private async bundle(context: PluginContext): Promise<Bundle> {
    const vite = this.vite as ResolvedViteConfig;
    const rc = loadRcFile(undefined, undefined, vite.root);
    const mockDir = resolve(vite.root, this.options.mockDir ?? rc.options.mockDir ?? 'mocks');
    for (const place of [vite.root, mockDir]) useViteConfig(place, vite);
    const given = { ...rc.options, ...this.options, watch: false };
    // As in Node, tests may do with runtime rules alone.
    const config =
      this.isForTests && !given.mockDir ? { ...libraryConfig(given), mockDir } : libraryConfig({ ...given, mockDir });
    const folder = new MockFolder(config);
    const watch = (paths: (string | undefined)[]): void => {
      this.sources = paths.flatMap((path) => (path ? [path, realPathSoFar(path)] : []));
      this.onSources?.(this.sources);
    };
    const named = [mockDir, rc.file, ...[config.rules ?? []].flat()];
    watch(named);
    try {
      const { bundleFolder } = await import('./bundle');
      const made = await bundleFolder(folder, config, {
        rcFile: rc.file,

        base: vite.base.startsWith('/') ? vite.base : undefined,
        isForDevelopment: vite.command === 'serve',
        specifierOf: (name) => `${NAME}/${name}`,
      });
      for (const { message } of made.warnings) context.warn(message);
      watch([...named, ...made.inputs]);
      if (vite.command === 'build') for (const source of this.sources) context.addWatchFile(source);
      return made;
    } finally {
      folder.code.close();
    }
  }

  /** A module script runs before those that follow it, and so before the app's first request. */
  private scriptsFor({ bundle = {}, path }: HtmlContext): ReturnType<ModuleHooks['transformIndexHtml']['handler']> {
    const chunk =
      this.startsInBuild && Object.values(bundle).find(({ facadeModuleId }) => facadeModuleId === `\0${STARTER}`);
    if (!chunk) return [];
    const { base } = this.vite as ResolvedViteConfig;
    const start = /^(\.\/)?$/.test(base) ? '../'.repeat(path.split('/').length - 2) || './' : base;
    return [{ tag: 'script', attrs: { type: 'module', src: start + chunk.fileName }, injectTo: 'head-prepend' }];
  }
}
