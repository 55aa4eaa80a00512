import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { Config } from '../config/config';
import { codeOf, messageOf, UserError } from '../files/errors';

export type Address = Pick<Config, 'host' | 'port' | 'https'>;

/** One open port. */
export class Listener {
  readonly port: number;
  private readonly sockets = new Set<Socket>();

  private constructor(
    readonly server: Server,
    readonly address: Address,
    readonly caCertificate: string | undefined,
  ) {
    this.port = (server.address() as AddressInfo).port;
    server.on('connection', (socket) => {
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
    });
  }

  static async open(address: Address, handle: RequestListener): Promise<Listener> {
    const { host, port, https } = address;
    const credentials = https ? await (await import('../tls/credentials')).loadCredentials(https, host) : undefined;
    // Cookies pile up on localhost, which all of a developer's projects share.
    const options = { maxHeaderSize: 128 * 1024, keepAliveTimeout: 65_000 };
    const server = credentials
      ? (await import('node:https')).createServer({ ...options, ...credentials }, handle)
      : createServer(options, handle);
    await new Promise<void>((resolve, reject) => {
      server.on('error', (error) => reject(listenError(error, address))).listen(port, host, resolve);
    });
    return new Listener(server, address, credentials?.ca);
  }

  /** One that a client on this machine can use. */
  get url(): string {
    const { host } = this.address;
    return this.urlFor(host === '0.0.0.0' || host === '::' ? 'localhost' : host);
  }

  urlFor(host: string): string {
    return `${this.address.https ? 'https' : 'http'}://${host.includes(':') ? `[${host}]` : host}:${this.port}`;
  }

  /** Frees the port at once, and lets requests under way finish. */
  retire(): void {
    this.server.keepAliveTimeout = 1;
    this.server.close();
  }

  /** Cuts every connection, hanging ones too. */
  async close(): Promise<void> {
    const closing = [...this.sockets].map(
      (socket) => new Promise((resolve) => socket.once('close', resolve).destroy()),
    );
    await Promise.all([new Promise((resolve) => this.server.close(resolve)), ...closing]);
  }
}

function listenError(error: Error, { host, port }: Address): UserError {
  const messages: Record<string, string> = {
    EADDRINUSE: `Port ${port} is already in use. Stop what is using it, or choose another with --port.`,
    EACCES: `Port ${port} needs more privileges than you have. Choose one above 1023 with --port.`,
  };
  const otherwise = `Cannot listen on host "${host}" (${messageOf(error)}). Use an address of this machine, or 0.0.0.0.`;
  return Object.assign(new UserError(messages[codeOf(error) ?? ''] ?? otherwise), { code: codeOf(error) });
}
