import type { RequestListener } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/config';
import { RELAYED_HEADER } from '../../control/paths';
import { UserError } from '../../core/errors';
import { Engine } from '../../pipeline/engine';
import { contractsOf } from '../../pipeline/layers/spec-checks';
import type { Credentials } from '../../tls/own-files';
import { isEveryAddress, Port } from './port';

/** An engine, with its port and those of its scopes. */
export class MockServer {
  isClosed = false;
  private isStopped = false;
  private readonly scopePorts = new Set<Port>();
  private readonly retired: Port[] = [];

  private constructor(
    readonly engine: Engine,
    public port: Port,
  ) {
    this.announce();
  }

  static async start(config: Config): Promise<MockServer> {
    const engine = new Engine(config);
    try {
      if (config.openapi) await (await contractsOf({ config, folder: engine.folder, server: engine })).all();
      return new MockServer(engine, await (await portFor(engine, config)).open());
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  /** Applies all of a new config or none of it, and drops no request. */
  async reconfigure(config: Config): Promise<void> {
    const { engine, port } = this;
    const before = engine.config;
    const keepsNumber = config.port === before.port || config.port === port.number;
    const staysPut = keepsNumber && config.host === before.host && isDeepStrictEqual(config.https, before.https);
    const apply = engine.prepare(config);
    if (!staysPut) await this.moveTo(await portFor(engine, keepsNumber ? { ...config, port: port.number } : config));
    apply();
  }

  async openScopePort(scopeId: string): Promise<Port> {
    this.requireOpen();
    const port = createPort(this.engine, '127.0.0.1', 0, this.port.credentials, scopeId);
    this.scopePorts.add(port);
    await port.open();
    if (this.isStopped) await port.close();
    return port;
  }

  async closeScopePort(port: Port): Promise<void> {
    this.scopePorts.delete(port);
    await port.close();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all([this.port, ...this.scopePorts, ...this.retired.splice(0)].map((port) => port.close()));
  }

  async restart(): Promise<void> {
    this.requireOpen();
    await Promise.all([this.port, ...this.scopePorts].map((port) => port.open()));
    this.isStopped = false;
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    await this.stop();
    await this.engine.close();
  }

  private requireOpen(): void {
    if (this.isClosed) throw new UserError('This server was closed. Start another with startMihawk().', 410);
  }

  private async moveTo(next: Port): Promise<void> {
    const old = this.port;
    const sharesNumber = next.number === old.number;
    if (sharesNumber) old.retire();
    try {
      if (!this.isStopped) await next.open();
    } catch (error) {
      await old.open();
      throw error;
    }
    if (!sharesNumber) old.retire();
    this.retired.push(old);
    this.port = next;
    this.announce();
  }

  private announce(): void {
    const { host, number, credentials } = this.port;
    const isOnLoopback = isEveryAddress(host) || ['localhost', '127.0.0.1', '::1'].includes(host);
    this.engine.caCertificate = credentials?.ca;
    this.engine.store.home = isOnLoopback ? { port: number, isSecure: credentials !== undefined } : undefined;
  }
}

async function portFor(engine: Engine, { host, port, https }: Config): Promise<Port> {
  const credentials = https ? await (await import('../../tls/credentials')).loadCredentials(https, host) : undefined;
  return createPort(engine, host, port, credentials);
}

function createPort(engine: Engine, host: string, number: number, credentials?: Credentials, scopeId?: string): Port {
  const arrival = { scopeId };
  const handle: RequestListener = (req, res) =>
    req.headers[RELAYED_HEADER] === undefined
      ? engine.handle(req, res, arrival)
      : import('../calls/relayed').then(({ answerRelayed }) => answerRelayed(engine, req, res, scopeId));
  return new Port(host, number, credentials, handle).onConnect(async (req) =>
    (await import('./connect')).answerConnect(engine, req, handle),
  );
}
