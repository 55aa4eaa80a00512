import { existsSync } from 'node:fs';
import { CodeLoader } from '../code/loader';
import type { Config } from '../config/config';
import { displayPath, FileError } from '../files/errors';
import { readJsonFile } from '../files/json-file';
import { ignore, Watcher, type WatcherHooks } from '../files/watcher';
import type { Logic } from '../rules/types';
import { parseUrlPath } from '../rules/url-path';
import { type Alias, compileAliases, type Target } from './aliases';
import { DataFile } from './data-file';
import type { IndexContext } from './directory';
import { Directory, FormerDirectory, History } from './directory';
import { FileCache } from './file-cache';
import { LastGood } from './last-good';
import type { ListedRoute } from './listing';
import { type Candidate, findCandidates, methodFolders } from './lookup';
import { type Meta, readMeta } from './meta';
import { hostFolderName } from './names';
import { isLoadable, type MockFile, rankOf } from './route-table';
import { type FolderRules, RuleFiles } from './rule-files';
import { findScenarios } from './scenarios';
import { findResources } from './seeds';
import { isUntouched } from './templates';

export interface UserMiddleware {
  file: MockFile;
  functions: (((...parameters: never[]) => unknown) & { isExpress?: boolean })[];
}

/** The config keys that a folder is built from. A change to any of them needs a new one. */
export const FOLDER_KEYS = [
  'mockDir',
  'watch',
  'cache',
  'mockDataFileType',
  'mockLogicFileType',
  'tsconfigPath',
  'limits',
  'rules',
  'socketConfig',
] as const;

const REMEMBERED_LOOKUPS = 1000;

/** The mocks folder: its index, and its files as they are now. Each is read on first use. */
export class MockFolder {
  readonly watcher: Watcher;
  readonly context: IndexContext;
  readonly existedAtStart: boolean;
  readonly code: CodeLoader;
  readonly aliases: LastGood<Alias[]>;
  readonly middleware: LastGood<UserMiddleware | undefined>;
  readonly rules: LastGood<FolderRules>;
  readonly scenarios: LastGood<string[]>;
  readonly resources: LastGood<ListedRoute[]>;
  private readonly dataFiles: FileCache<DataFile>;
  private readonly metas: FileCache<Meta>;
  private readonly lookups: LastGood<Map<string, { method: string; host?: string; candidates: Candidate[] }>>;

  private lastRoot: Directory | undefined;
  private isRootKnown = false;

  constructor(
    readonly config: Pick<Config, (typeof FOLDER_KEYS)[number]>,
    private readonly hooks: WatcherHooks = {},
    readonly history = new History(),
  ) {
    const watcher = new Watcher(config.cache ? (config.watch ? 'events' : 'off') : 'poll', hooks);
    this.watcher = watcher;
    this.context = { watcher, types: config, isUntouched: (file) => isUntouched(this, file) };
    this.existedAtStart = existsSync(this.root.path);
    this.code = new CodeLoader(watcher, config.tsconfigPath);
    const budget = config.cache ? config.limits.cachedBytes : 0;
    this.dataFiles = new FileCache(
      watcher,
      (path) => new DataFile(path, config.limits.jsonDepth),
      budget,
      (file) => file.body.bytes.length,
    );
    this.metas = new FileCache(watcher, readMeta);
    this.lookups = new LastGood(watcher, () => new Map());
    this.aliases = new LastGood(watcher, () => this.loadAliases());
    this.middleware = new LastGood(watcher, () => this.loadMiddleware());
    const ruleFiles = new RuleFiles(this);
    this.rules = new LastGood(watcher, () => ruleFiles.load());
    this.scenarios = new LastGood(watcher, () => findScenarios(this));
    this.resources = new LastGood(watcher, () => findResources(this));
  }

  /** Where `mockDir` leads now. */
  get root(): Directory {
    if (!this.isRootKnown) {
      const path = this.watcher.watchLinks(this.config.mockDir, this.doubtRoot);
      // The folder may itself be replaced by a link.
      this.watcher.watchDirectory(path, this.doubtRoot);
      if (this.lastRoot?.path !== path) this.lastRoot = new Directory(path, this.context, this.history);
      this.isRootKnown = true;
    }
    return this.lastRoot as Directory;
  }

  private readonly doubtRoot = (): void => {
    this.isRootKnown = false;
  };

  warn(message: string): void {
    this.hooks.warn?.(message);
  }

  candidates(target: Target, host?: string, root = this.root): Candidate[] {
    if (target.method === undefined) return findCandidates([root], target);
    const found = findCandidates(methodFolders(root.child('data'), target.method), target);
    const hosts = host && root.child('hosts');
    if (!hosts) return found;
    return [...findCandidates(methodFolders(hosts.child(hostFolderName(host)), target.method), target), ...found];
  }

  /** The same among all the files that this run has seen, gone or not. */
  formerCandidates(target: Target, host?: string): Candidate[] {
    return this.candidates(target, host, new FormerDirectory(this.root.path, this.context, this.history));
  }

  /** The same for a URL's own path. Remembered, since apps ask for the same few again and again. */
  candidatesAt(method: string, path: string, host: string | undefined): Candidate[] {
    const remembered = this.lookups.value;
    const known = remembered.get(path);
    if (known?.method === method && known.host === host) return known.candidates;
    const candidates = this.candidates({ method, ...parseUrlPath(path) }, host);
    if (remembered.size >= REMEMBERED_LOOKUPS) remembered.clear();
    remembered.set(path, { method, host, candidates });
    return candidates;
  }

  /** By its label, such as `data/GET/users`. */
  directoryAt(label: string): Directory | undefined {
    let directory: Directory | undefined = this.root;
    for (const name of label.split('/')) directory = directory?.listing.children.find((child) => child.name === name);
    return directory;
  }

  /** A label as the user should see it: `mocks/data/GET/users.json`. */
  shown(label: string): string {
    return `${displayPath(this.root.path)}/${label}`;
  }

  data(file: MockFile): DataFile {
    return this.dataFiles.get(file.path);
  }

  peek(file: MockFile): DataFile {
    return this.dataFiles.peek(file.path);
  }

  meta(file: MockFile): Meta {
    return this.metas.get(file.path);
  }

  logic(file: MockFile): Logic {
    return this.code.loadFunction(file.path, 'export default (data, req) => data. Name a helper module _like_this.');
  }

  /** The value of a JSON file, or the default export of a code file. */
  valueOf(file: MockFile): unknown {
    if (file.role === 'logic') return this.code.loadDefault(file.path);
    this.watcher.watchFile(file.path, ignore);
    return readJsonFile(file.path);
  }

  /** `routes.*`, `middleware.*` and their like. */
  topFile(stem: string, roles: MockFile['role'][]): MockFile | undefined {
    return this.root.listing.files
      .filter((file) => file.stem === stem && roles.includes(file.role))
      .filter((file) => file.role !== 'logic' || isLoadable(file, this.config))
      .sort((a, b) => rankOf(a, this.config) - rankOf(b, this.config))[0];
  }

  private loadAliases(): Alias[] {
    const file = this.topFile('routes', ['json', 'logic']);
    return file ? compileAliases(this.valueOf(file), file.path) : [];
  }

  private loadMiddleware(): UserMiddleware | undefined {
    const file = this.topFile('middleware', ['logic']);
    if (!file) return undefined;
    const functions = [this.valueOf(file)].flat();
    if (
      functions.some(
        (item) => typeof item === 'function' && item.length === 3 && !('isExpress' in item && item.isExpress),
      )
    )
      throw new FileError(
        file.path,
        'a (req, res, next) function needs `fn.isExpress = true`. Koa middleware takes (ctx, next).',
      );
    if (functions.every((item) => typeof item === 'function')) return { file, functions } as UserMiddleware;
    throw new FileError(
      file.path,
      'must export a function or a list of them, as in: export default (ctx, next) => next()',
    );
  }
}
