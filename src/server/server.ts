import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/config';
import { Engine } from './engine';
import { Listener } from './listener';

/** An engine on a port. */
export class MockServer {
  private readonly retired: Listener[] = [];

  private constructor(
    readonly engine: Engine,
    public listener: Listener,
  ) {
    engine.caCertificate = listener.caCertificate;
  }

  static async start(config: Config): Promise<MockServer> {
    const engine = new Engine(config);
    try {
      return new MockServer(engine, await Listener.open(config, engine.handle));
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  /** Applies all of a new config or none of it, and drops no request. */
  async reconfigure(config: Config): Promise<void> {
    const { address, port } = this.listener;
    const keepsPort = config.port === address.port || config.port === port;
    if (!keepsPort || config.host !== address.host || !isDeepStrictEqual(config.https, address.https)) {
      await this.move(keepsPort ? { ...config, port } : config, keepsPort);
      this.listener.address.port = config.port;
    }
    this.engine.reconfigure(config);
  }

  async close(): Promise<void> {
    await Promise.all([this.listener, ...this.retired].map((listener) => listener.close()));
    await this.engine.close();
  }

  private async move({ host, port, https }: Config, keepsPort: boolean): Promise<void> {
    const old = this.listener;
    this.retired.push(old);
    if (keepsPort) old.retire();
    try {
      this.listener = await Listener.open({ host, port, https }, this.engine.handle);
    } catch (error) {
      if (keepsPort) this.listener = await Listener.open({ ...old.address, port }, this.engine.handle);
      throw error;
    }
    if (!keepsPort) old.retire();
    this.engine.caCertificate = this.listener.caCertificate;
  }
}
