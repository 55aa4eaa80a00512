import { existsSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import { saveLibrarySoon } from '../code/compile-cache';
import { lastActs } from '../code/last-acts';
import { isFile } from '../code/resolve';
import type { Config } from '../config/config';
import { compileRuntimeRule } from '../control/runtime-rules';
import { UserError } from '../core/errors';
import type { Limits } from '../core/limits';
import type { Outcome } from '../core/outcome';
import { requireScenario } from '../core/routes/scenarios';
import { MemoryStore } from '../core/scope/memory-store';
import type { Scope } from '../core/scope/scope';
import type { Home } from '../core/scope/scope-ids';
import type { Store } from '../core/scope/store';
import type { FileError } from '../files/errors';
import { displayPath } from '../files/errors';
import type { RouteInfo } from '../folder/describe';
import type { FolderHooks } from '../folder/folder';
import { FOLDER_KEYS, MockFolder } from '../folder/folder';
import { Log } from '../log/log';
import { StateFile } from '../store/state-file';
import { Usage } from '../store/usage';
import type { Arrival, MockContext, Server } from './context';
import { beginVisit } from './context';
import { refreshTypesSoon } from './fresh-types';
import { createKoaApp } from './koa-app';
import { contractsOf } from './layers/spec-checks';
import { innerPipeline, pipeline } from './pipeline';
import { reportChanges } from './reload-report';

/** All that answers requests, with no port of its own, so that it can also sit inside another server. */
export class Engine implements Server {
  readonly log = new Log();
  readonly store: Store & { readonly default: Scope; home: Home | undefined };
  readonly usage: Usage;
  folder: MockFolder;
  caCertificate: string | undefined;
  isDraining = false;
  private readonly app = createKoaApp();
  private readonly closers: (() => unknown)[] = [];
  private stateFile: StateFile | undefined;
  private isResting = false;

  constructor(public config: Config) {
    this.log.configure(config);
    this.folder = this.openFolder(config);
    this.store = this.openStore(config.store);
    this.usage = new Usage(config.mockDir, (message) => this.log.warn(message), this.store.shared, config.readOnly);
    this.openStateFile()?.restore();
    if (!config.readOnly) this.onClose(saveLibrarySoon());
    lastActs.add(this.lastAct);
  }

  private readonly lastAct = (cause: FileError | undefined): void => {
    if (cause) this.log.error(cause);
    this.stateFile?.save();
    this.log.flushNow();
  };

  /** Resolves when the reply is over, and never rejects. */
  handle(req: IncomingMessage, res: ServerResponse, arrival: Arrival): Promise<Outcome> {
    return Promise.resolve(pipeline(this.begin(req, res, arrival))).catch((error) => {
      this.log.error(error);
      res.destroy();
      return { kind: 'failed', error };
    });
  }

  begin(req: IncomingMessage, res: ServerResponse, arrival: Arrival): MockContext {
    this.folder.watcher.sync();
    const ctx = this.app.createContext(req, res) as unknown as MockContext;
    beginVisit(ctx, this, arrival);
    res.statusCode = 404;
    return ctx;
  }

  async answerInside(ctx: MockContext): Promise<Outcome> {
    return innerPipeline(ctx);
  }

  statefulRoutes(): Promise<RouteInfo[]> | undefined {
    const { config, folder } = this;
    return config.openapi
      ? contractsOf({ config, folder, server: this }).then((all) => all.statefulRoutes())
      : undefined;
  }

  async bodyInSpec(route: string): Promise<Buffer | string | undefined> {
    const { config, folder } = this;
    if (!config.openapi) return undefined;
    const [method = '', path = ''] = route.replace(/\{[^}]*\}/g, '1').split(' ');
    const match = await (await contractsOf({ config, folder, server: this })).match(method, path, {
      query: {},
      headers: {},
    });
    return match && (await import('../openapi')).replyFromSpec(match, {}).body.bytes;
  }

  onClose(close: () => unknown): void {
    this.closers.push(close);
  }

  /** Checks a new config, and returns the function that applies it. Requests under way finish with the old one. */
  prepare(config: Config): () => void {
    const before = this.config;
    if (config.store !== before.store)
      throw new UserError('"store" cannot change while the server runs. Start it again.');
    const keepsFolder = FOLDER_KEYS.every((key) => isDeepStrictEqual(config[key], before[key]));
    const folder = keepsFolder ? checked(this.folder, config) : this.openFolder(config);
    return () => {
      if (!keepsFolder) {
        void this.folder.watcher.close();
        this.folder.code.close();
      }
      this.stateFile?.save();
      this.folder = folder;
      this.config = config;

      this.log.configure(config);
      if (config.scenario !== before.scenario && !config.store) this.store.default.scenario = undefined;
      if (config.persistState !== before.persistState || config.mockDir !== before.mockDir)
        this.openStateFile()?.restore();
      this.announceReload([]);
      refreshTypesSoon(this);
    };
  }

  announceReload(files: string[]): void {
    for (const scope of this.store.all()) scope.emit({ type: 'reload', files });
  }

  /** For a host that has stopped and may start again: lets go of files and timers, and keeps the scopes. */
  async rest(): Promise<void> {
    this.isResting = true;
    lastActs.delete(this.lastAct);
    this.folder.code.close();
    this.stateFile?.close();
    this.stateFile = undefined;
    await Promise.all([this.folder.watcher.close(), this.store.shared?.end(), this.log.flush()]);
  }

  wake(): void {
    if (!this.isResting) return;
    this.folder = this.openFolder(this.config);
    this.isResting = false;
    this.openStateFile();
    lastActs.add(this.lastAct);
  }

  async close(): Promise<void> {
    const resting = this.rest();
    for (const scope of this.store.all()) scope.close();
    await Promise.all([resting, ...this.closers.map((close) => close())]);
  }

  private openStore(url: string | undefined): Engine['store'] {
    const limits = (): Limits => this.config.limits;
    if (!url) return new MemoryStore(limits);
    const { RedisStore }: typeof import('../redis/redis-store') = require('../redis/redis-store');
    return new RedisStore(url, {
      log: this.log,
      limits,
      compile: (rule, id, isRemote) => compileRuntimeRule({ backend: this, isRemote }, rule, id),
    });
  }

  private openFolder(config: Config): MockFolder {
    const hooks: FolderHooks = {
      info: (message) => this.log.info(message),
      warn: (message) => this.log.warn(message),
      settled: (paths) => reportChanges(this, paths),
    };
    const folder = new MockFolder(
      config,
      hooks,
      config.mockDir === this.config.mockDir ? this.folder?.history : undefined,
    );
    try {
      return checked(folder, config);
    } catch (error) {
      void folder.watcher.close();
      throw error;
    }
  }

  private openStateFile(): StateFile | undefined {
    const { persistState, mockDir } = this.config;
    const warn = (message: string): void => this.log.warn(message);
    this.stateFile?.close();
    this.stateFile = persistState
      ? new StateFile(mockDir, this.store.default, () => this.config.scenario, warn)
      : undefined;
    return this.stateFile;
  }
}

function checked(folder: MockFolder, config: Config): MockFolder {
  const { scenario, rules = [], har = [], openapi = [], record, autoCreate } = config;
  const missing = [rules].flat().find((file) => !isFile(file));
  if (missing) throw new UserError(`There is no rules file at ${displayPath(missing)}. Check "rules".`);
  const missingHar = [har].flat().find((file) => file !== record?.har && !isFile(file));
  if (missingHar) throw new UserError(`There is no HAR file at ${displayPath(missingHar)}. Check "har".`);
  const missingSpec = [openapi]
    .flat()
    .map((given) => (typeof given === 'string' ? given : (given.spec as string)))
    .find((file) => !isFile(file));
  if (missingSpec)
    throw new UserError(`There is no spec at ${displayPath(missingSpec)}. "openapi" takes a local file.`);
  for (const { schema: [file] = [] } of folder.endpoints)
    if (file && !/[*{]/.test(file) && !existsSync(file))
      throw new UserError(`There is no schema at ${displayPath(file)}. Check "graphql.schema".`);
  if (scenario) requireScenario(folder, scenario);
  // Listing it all now is how a file that vanishes before its first request is known to have been there.
  if (autoCreate) Array.from(folder.root.descendants());
  return folder;
}
