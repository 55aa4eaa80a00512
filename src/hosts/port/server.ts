import type { RequestListener } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/config';
import { RELAYED_HEADER } from '../../control/paths';
import { UserError } from '../../core/errors';
import { GOING_AWAY, type Scope } from '../../core/scope/scope';
import { elapsed, wait } from '../../node/clock';
import { Engine } from '../../pipeline/engine';
import { contractsOf } from '../../pipeline/layers/spec-checks';
import type { Credentials } from '../../tls/own-files';
import { isEveryAddress, Port } from './port';

const DRAIN_CHECK_MS = 20;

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
      await engine.store.shared?.start();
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

  /** Takes no more connections, and resolves once the requests under way have their replies, or the time is up. */
  async drain(): Promise<void> {
    const { engine } = this;
    const ports = [this.port, ...this.scopePorts];
    const deadline = elapsed() + engine.config.limits.drainMs;
    engine.isDraining = true;
    for (const port of ports) port.retire();
    while (ports.some((port) => port.closeIdle()) && elapsed() < deadline) {
      // These would never end by themselves.
      for (const scope of engine.store.all()) letGo(scope);
      await wait(DRAIN_CHECK_MS);
    }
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

/** Of this process's own clients, listeners and paused requests. */
function letGo(scope: Scope): void {
  const isOwn = (item: object): boolean => !('isElsewhere' in item);
  for (const client of [...scope.connections].filter(isOwn)) client.close(GOING_AWAY);
  for (const pause of [...scope.pauses.values()].filter(isOwn)) pause.resume({});
  scope.emit({ type: 'close' });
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
