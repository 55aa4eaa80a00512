import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/config';
import { FOLDER_KEYS, MockFolder } from '../folder/folder';
import { Exchange, type LayerContext } from './exchange';
import { createKoaApp } from './koa-app';
import { Log } from './log/log';
import { pipeline } from './pipeline';
import { reportChanges } from './reload-report';

/** All that answers requests, with no port of its own, so that it can also sit inside another server. */
export class Engine {
  readonly log = new Log();
  folder: MockFolder;
  caCertificate: string | undefined;
  createdFiles = 0;
  private readonly app = createKoaApp();

  constructor(public config: Config) {
    this.log.configure(config);
    this.folder = this.openFolder();
  }

  readonly handle = (req: IncomingMessage, res: ServerResponse): void => {
    this.folder.watcher.sync();
    const ctx = this.app.createContext(req, res) as unknown as LayerContext;
    res.statusCode = 404;
    ctx.exchange = new Exchange(this, ctx);
    pipeline(ctx).catch((error) => {
      this.log.error(error);
      res.destroy();
    });
  };

  finished(exchange: Exchange): void {
    if (exchange.isLogged) this.log.request(exchange);
  }

  /** Requests under way finish with the config that they started with. */
  reconfigure(config: Config): void {
    const keepsFolder = FOLDER_KEYS.every((key) => isDeepStrictEqual(config[key], this.config[key]));
    this.config = config;
    this.log.configure(config);
    if (keepsFolder) return;
    void this.folder.watcher.close();
    this.folder = this.openFolder();
  }

  async close(): Promise<void> {
    await Promise.all([this.folder.watcher.close(), this.log.flush()]);
  }

  private openFolder(): MockFolder {
    return new MockFolder(this.config, {
      warn: (message) => this.log.warn(message),
      settled: (paths) => reportChanges(this, paths),
    });
  }
}
