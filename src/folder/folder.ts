import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import { CodeLoader } from '../code/loader';
import type { Config } from '../config/config';
import type { Body, FilePlaces } from '../core/reply/outgoing';
import type { Alias } from '../core/routes/aliases';
import type { Shelf } from '../core/routes/directory';
import { Directory, History } from '../core/routes/directory';
import type { Endpoint, Folder, Meta } from '../core/routes/folder';
import type { Placement } from '../core/routes/placement';
import { dropFrom, takeInto } from '../core/routes/rewriting';
import type { MockFile, Variant } from '../core/routes/route-table';
import { fileOf, isLoadable, rankOf } from '../core/routes/route-table';
import { contentTypeOf, isTextType } from '../core/rules/media-types';
import type { Logic } from '../core/rules/types';
import type { Seed } from '../core/scope/state';
import { displayPath, FileError } from '../files/errors';
import { readJsonFile } from '../files/json-file';
import { hasChanged } from '../files/stamp';
import { readBytes, readText } from '../files/text';
import type { WatcherHooks } from '../files/watcher';
import { ignore, Watcher } from '../files/watcher';
import { contentBody, jsonFileBody } from '../reply/file-body';
import { locateFile } from '../reply/file-places';
import { compileAliases } from './aliases';
import { DataFile } from './data-file';
import { listOnDisk } from './disk-listing';
import { endpointsIn } from './endpoints';
import { FileCache } from './file-cache';
import { LastGood } from './last-good';
import { readMeta } from './meta';
import type { UserMiddleware } from './middleware';
import { compileMiddleware } from './middleware';
import { OwnWrites } from './own-writes';
import type { FolderRules } from './rule-files';
import { RuleFiles } from './rule-files';
import { NO_RESOURCE_DATA, seedOf, seedsFor } from './seeds';
import { readSmallFile, type SmallFile } from './small-file';
import { holdsTemplate } from './templates';
import '../node/platform';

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
  'graphql',
  'readOnly',
] as const;

export interface FolderHooks extends WatcherHooks {
  info?(message: string): void;
}

/** Listing fewer than these takes no time worth saving. */
const MANY_FILES = 500;

/** The mocks folder on a disk: its index, and its files as they are now. Each is read on first use. */
export class MockFolder implements Folder {
  readonly watcher: Watcher;
  readonly ownWrites = new OwnWrites();
  readonly existedAtStart: boolean;
  readonly code: CodeLoader;
  readonly endpoints: Endpoint[];
  readonly aliases: LastGood<Alias[]>;
  readonly middleware: LastGood<UserMiddleware | undefined>;
  readonly rules: LastGood<FolderRules>;
  /** Still there when their file has gone. */
  lastAliases: Alias[] = [];
  private readonly shelf: Shelf;
  private readonly dataFiles: FileCache<DataFile>;
  private readonly metas: FileCache<Meta>;
  private readonly smallFiles: FileCache<SmallFile>;
  private lastRoot: Directory | undefined;
  private isRootKnown = false;
  private offered: Seed[] = [];
  private withOffered = new WeakMap<Seed[], Seed[]>();

  constructor(
    readonly config: Pick<Config, (typeof FOLDER_KEYS)[number]>,
    readonly hooks: FolderHooks = {},
    readonly history = new History(),
  ) {
    this.endpoints = endpointsIn(config);
    const watcher = new Watcher(config.cache ? (config.watch ? 'events' : 'off') : 'poll', hooks);
    this.watcher = watcher;
    this.shelf = {
      types: config,
      list: (directory, onChange) => listOnDisk(watcher, directory, onChange),
      isUntouched: (file, onChange) => {
        watcher.watchFile(file.path, onChange);
        return this.isUntouched(file);
      },
    };
    this.existedAtStart = existsSync(this.root.path);
    this.code = new CodeLoader(watcher, config.tsconfigPath, true, !config.readOnly);
    const read = (path: string): DataFile => new DataFile(path, config.limits.jsonDepth);
    this.dataFiles = new FileCache(
      watcher,
      read,
      config.cache ? config.limits.cachedBytes : 0,
      (file) => file.body.bytes.length,
    );
    this.metas = new FileCache(watcher, readMeta);
    const room = config.limits.cachedBytes / 4;
    this.smallFiles = new FileCache(watcher, readSmallFile, room, (file) => (file.bytes?.length ?? 0) + 500);
    this.aliases = new LastGood(watcher, () => {
      const loaded = this.loadTop('routes', ['json', 'logic'], compileAliases);
      this.lastAliases = loaded ?? this.lastAliases;
      return loaded ?? [];
    });
    this.middleware = new LastGood(watcher, () => this.loadTop('middleware', ['logic'], compileMiddleware));
    const ruleFiles = new RuleFiles(this);
    this.rules = new LastGood(watcher, () => ruleFiles.load());
  }

  get version(): number {
    return this.watcher.version;
  }

  /** Where `mockDir` leads now. */
  get root(): Directory {
    if (!this.isRootKnown) {
      const path = this.watcher.watchLinks(this.config.mockDir, this.doubtRoot);
      // The folder may itself be replaced by a link.
      this.watcher.watchDirectory(path, this.doubtRoot);
      if (this.lastRoot?.path !== path) this.lastRoot = new Directory(path, this.shelf, this.history);
      this.isRootKnown = true;
    }
    return this.lastRoot as Directory;
  }

  private readonly doubtRoot = (): void => {
    this.isRootKnown = false;
  };

  recheck(): boolean {
    return this.watcher.recheckDirectories();
  }

  /** Makes the index see at once a file that we have written, or removed. */
  noteWritten({ label }: Placement, name: string, exists = true): void {
    let directory = this.root;
    for (const each of label ? label.split('/') : []) {
      const isNew = !directory.at(each);
      takeInto(directory, { name: each, path: join(directory.path, each), isFolder: true });
      directory = directory.at(each) as Directory;
      if (isNew) this.ownWrites.add(directory.path);
    }
    const path = join(directory.path, name);
    this.ownWrites.add(path);
    if (exists) takeInto(directory, { name, path, isFolder: false });
    else dropFrom(directory, name);
    // With `watch` off, nothing else would tell them.
    for (const cache of [this.dataFiles, this.metas, this.smallFiles]) cache.forget(path);
    this.watcher.noteWritten(path);
    if (exists && directory.unsorted.files.length > MANY_FILES) this.watcher.noteAdded(path, directory.forget);
  }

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

  body(file: MockFile, type: string | undefined): Body {
    return file.role === 'json' ? this.data(file).body : contentBody(file.path, file.extension, type);
  }

  /** A body that names a file, with the file's bytes in their place. Undefined for one that must be streamed. */
  inMemory({ file, type }: Body): Body | undefined {
    if (!file || !this.config.cache) return undefined;
    try {
      // Such a file is sent as it is now, with or without a watcher.
      if (!this.config.watch && hasChanged(file, this.smallFiles.get(file))) this.smallFiles.forget(file);
      const { bytes, bodies } = this.smallFiles.get(file);
      if (bytes && !bodies.has(type)) bodies.set(type, { type, bytes, usual: {} });
      return bodies.get(type);
    } catch {
      // Opening it says what is wrong.
      return undefined;
    }
  }

  contents(file: MockFile): unknown {
    if (file.role === 'json') return this.data(file).value();
    return isTextType(contentTypeOf(file.extension || 'bin')) ? readText(file.path) : readBytes(file.path);
  }

  namedBody(name: string, places: FilePlaces, type: string | undefined): Body {
    const file = locateFile(name, places);
    return /\.json5?$/i.test(file) && type === undefined ? jsonFileBody(file) : contentBody(file, extname(file), type);
  }

  isUntouched(file: MockFile, content?: DataFile): boolean {
    return holdsTemplate(this, file, content);
  }

  seeds(scenario: string | undefined): Seed[] {
    const own = seedsFor(this, scenario);
    if (this.offered.length === 0) return own;
    if (!this.withOffered.has(own)) {
      const taken = new Set(own.map(({ key }) => key));
      this.withOffered.set(own, [...own, ...this.offered.filter(({ key }) => !taken.has(key))]);
    }
    return this.withOffered.get(own) as Seed[];
  }

  /** Seeds from outside the folder, such as a spec's collections. */
  offerSeeds(seeds: Seed[]): void {
    this.offered = seeds;
    this.withOffered = new WeakMap();
  }

  resourceSeed(variant: Variant, data: MockFile | undefined, key: string): Seed {
    if (!data) throw new FileError(fileOf(variant).path, NO_RESOURCE_DATA);
    return seedOf(this, data, key);
  }

  /** `routes.*`, `middleware.*` and their like. */
  topFile(stem: string, roles: MockFile['role'][]): MockFile | undefined {
    return this.root.listing.files
      .filter((file) => file.stem === stem && roles.includes(file.role))
      .filter((file) => file.role !== 'logic' || isLoadable(file, this.config))
      .sort((a, b) => rankOf(a, this.config) - rankOf(b, this.config))[0];
  }

  /** `compile` gets the value of a JSON file, or the default export of a code file. */
  private loadTop<Value>(
    stem: string,
    roles: MockFile['role'][],
    compile: (value: unknown, file: MockFile) => Value,
  ): Value | undefined {
    const file = this.topFile(stem, roles);
    if (file?.role === 'json') this.watcher.watchFile(file.path, ignore);
    return file && compile(file.role === 'logic' ? this.code.loadDefault(file.path) : readJsonFile(file.path), file);
  }
}
