import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import { lastActs } from '../code/last-acts';
import { isFile } from '../code/resolve';
import type { Config } from '../config/config';
import type { FileError } from '../files/errors';
import { displayPath, messageOf, UserError } from '../files/errors';
import type { WatcherHooks } from '../files/watcher';
import { FOLDER_KEYS, MockFolder } from '../folder/folder';
import { requireScenario } from '../folder/scenarios';
import { seedsFor } from '../folder/seeds';
import type { Contracts } from '../openapi';
import { SentVersions } from '../reply/conditions';
import type { Scope } from '../scope/scope';
import { MemoryScopes, type Scopes } from '../scope/scopes';
import type { Seed, State } from '../scope/state';
import { StateFile } from '../scope/state-file';
import { UpstreamClient } from '../upstream/client';
import type { Recorder } from '../upstream/recording/recorder';
import { Exchange, type LayerContext } from './exchange';
import { createKoaApp } from './koa-app';
import { noteEnd } from './layers/journal';
import { Log } from './log/log';
import { pipeline } from './pipeline';
import { reportChanges } from './reload-report';

/** All that answers requests, with no port of its own, so that it can also sit inside another server. */
export class Engine {
  readonly log = new Log();
  readonly upstream = new UpstreamClient();
  readonly scopes: Scopes = new MemoryScopes(() => this.config.limits);
  readonly sentVersions = new SentVersions();
  folder: MockFolder;
  caCertificate: string | undefined;
  createdFiles = 0;
  private readonly app = createKoaApp();
  private stateFile: StateFile | undefined;
  private loadedRecorder: Recorder | undefined;
  private loadedContracts: Promise<Contracts> | undefined;

  constructor(public config: Config) {
    this.log.configure(config);
    this.folder = this.openFolder(config);
    this.openStateFile()?.restore();
    lastActs.add(this.lastAct);
  }

  private readonly lastAct = (cause: FileError | undefined): void => {
    if (cause) this.log.error(cause);
    this.stateFile?.save();
    this.log.flushNow();
  };

  /** `prepare` runs before the pipeline. Resolves when the reply is over. */
  handle(req: IncomingMessage, res: ServerResponse, prepare?: (exchange: Exchange) => void): Promise<void> {
    const exchange = this.begin(req, res);
    prepare?.(exchange);
    return pipeline(exchange.ctx).catch((error) => {
      this.log.error(error);
      res.destroy();
    });
  }

  begin(req: IncomingMessage, res: ServerResponse): Exchange {
    this.folder.watcher.sync();
    const ctx = this.app.createContext(req, res) as unknown as LayerContext;
    res.statusCode = 404;
    ctx.exchange = new Exchange(this, ctx);
    return ctx.exchange;
  }

  finished(exchange: Exchange): void {
    exchange.duration = performance.now() - exchange.startedAt;
    if (exchange.hasEnteredScope && --exchange.scope.busy === 0 && exchange.duration > 100)
      exchange.scope.lastUsed = Date.now();
    noteEnd(exchange);
    // Code may have gone on changing the state until now.
    try {
      exchange.settleState();
    } catch (error) {
      this.log.warn(`${exchange.source}: ${messageOf(error)}`);
    }
    if (exchange.usesState) this.stateChanged(exchange.scope);
    if (exchange.isLogged && !exchange.hosted?.isPassedOn) this.log.request(exchange);
  }

  async recorder(): Promise<Recorder> {
    const { Recorder } = await import('../upstream/recording/recorder');
    this.loadedRecorder ??= new Recorder(this.log);
    return this.loadedRecorder;
  }

  contracts(): Promise<Contracts> {
    const { config, folder, log } = this;
    this.loadedContracts ??= import('../openapi').then(
      ({ Contracts, specSettings }) => new Contracts(specSettings(config), folder.watcher, log),
    );
    return this.loadedContracts;
  }

  stateOf(scope: Scope, scenario: string | undefined): State {
    const state = scope.stateIn(scenario);

    state.sow(seedsFor(this.folder, scenario), this.reportReseed);
    this.stateChanged(scope);
    return state;
  }

  stateChanged(scope: Scope): void {
    if (scope === this.scopes.default) this.stateFile?.saveSoon();
  }

  readonly reportReseed = ({ key, label }: Seed): void => {
    this.log.info(`reseeded ${key ? `state['${key}']` : 'the state'} from ${label}`);
  };

  /** Checks a new config, and returns the function that applies it. Requests under way finish with the old one. */
  prepare(config: Config): () => void {
    const before = this.config;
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
      this.loadedContracts = undefined;
      this.log.configure(config);
      if (config.scenario !== before.scenario) this.scopes.default.scenario = undefined;
      if (config.persistState !== before.persistState || config.mockDir !== before.mockDir)
        this.openStateFile()?.restore();
      this.announceReload([]);
    };
  }

  announceReload(files: string[]): void {
    for (const scope of this.scopes.all()) scope.emit({ type: 'reload', files });
  }

  async close(): Promise<void> {
    lastActs.delete(this.lastAct);
    this.folder.code.close();
    this.stateFile?.close();
    this.stateFile = undefined;
    for (const scope of this.scopes.all()) scope.close();
    await Promise.all([this.folder.watcher.close(), this.upstream.close(), this.log.flush()]);
  }

  private openFolder(config: Config): MockFolder {
    const hooks: WatcherHooks = {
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
      ? new StateFile(mockDir, this.scopes.default, () => this.config.scenario, warn)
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
  if (scenario) requireScenario(folder, scenario);
  // Listing it all now is how a file that vanishes before its first request is known to have been there.
  if (autoCreate) Array.from(folder.root.descendants());
  return folder;
}
