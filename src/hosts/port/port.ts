import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { codeOf, messageOf, UserError } from '../../core/errors';
import { hangingSockets } from '../../reply/faults';
import type { Credentials } from '../../tls/own-files';
import { handleUpgrade, WebSocketAwareRequest } from './upgrade';

// Cookies pile up on localhost, which all of a developer's projects share.
export const SERVER_OPTIONS = {
  maxHeaderSize: 128 * 1024,
  keepAliveTimeout: 65_000,
  IncomingMessage: WebSocketAwareRequest,
};

/** One port, which can be closed and opened again under the same number. */
export class Port {
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();

  constructor(
    readonly host: string,
    public number: number,
    readonly credentials: Credentials | undefined,
    handle: RequestListener,
  ) {
    this.server = credentials
      ? (require('node:https') as typeof import('node:https')).createServer(
          { ...SERVER_OPTIONS, ...credentials },
          handle,
        )
      : createServer(SERVER_OPTIONS, handle);
    this.server.on('upgrade', (req, socket, early) => handleUpgrade(req, socket as Socket, early, handle));
    this.server.on('connection', (socket) => {
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
    });
  }

  /** Hands over each CONNECT, with all that follows its head still to be read from its socket. */
  onConnect(answer: (req: IncomingMessage) => Promise<void>): this {
    this.server.on('connect', (req, socket, early) => {
      // Node takes its own error listener off such a socket.
      socket.on('error', () => socket.destroy());
      if (early.length > 0) socket.unshift(early);
      answer(req).catch(() => socket.destroy());
    });
    return this;
  }

  /** One that a client on this machine can use. */
  get url(): string {
    return urlOf(this.host, this.number, this.credentials !== undefined);
  }

  async open(): Promise<this> {
    const { server, host, number } = this;
    if (server.listening) return this;
    server.keepAliveTimeout = SERVER_OPTIONS.keepAliveTimeout;
    await new Promise<void>((resolve, reject) => {
      server.removeAllListeners('error').on('error', (error) => reject(listenError(error, host, number)));
      server.listen(number, host, resolve);
    });
    this.number = (server.address() as AddressInfo).port;
    return this;
  }

  /** Frees the port at once, and lets requests under way finish. */
  retire(): void {
    this.server.keepAliveTimeout = 1;
    this.server.close();
  }

  /** Ends the connections that wait for nothing, or for a reply that will never come. True if others are left. */
  closeIdle(): boolean {
    this.server.closeIdleConnections();
    for (const socket of this.sockets) if (socket.bytesRead === 0) socket.destroy();
    return [...this.sockets].some((socket) => !hangingSockets.has(socket));
  }

  /** Cuts every connection, hanging ones too. */
  async close(): Promise<void> {
    const closing = [...this.sockets].map(
      (socket) => new Promise((resolve) => socket.once('close', resolve).destroy()),
    );
    await Promise.all([new Promise((resolve) => this.server.close(resolve)), ...closing]);
  }
}

export function isEveryAddress(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}

export function urlOf(host: string, port: number, isSecure: boolean): string {
  const name = isEveryAddress(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return `${isSecure ? 'https' : 'http'}://${name}:${port}`;
}

function listenError(error: Error, host: string, port: number): UserError {
  const messages: Record<string, string> = {
    EADDRINUSE: `Port ${port} is already in use. Stop what is using it, or choose another with --port.`,
    EACCES:
      process.platform === 'win32'
        ? `Port ${port} is reserved by Windows. Choose another with --port, outside the ranges that "netsh interface ipv4 show excludedportrange protocol=tcp" lists.`
        : `Port ${port} needs more privileges than you have. Choose one above 1023 with --port.`,
  };
  const otherwise = `Cannot listen on host "${host}" (${messageOf(error)}). Use an address of this machine, or 0.0.0.0.`;
  return Object.assign(new UserError(messages[codeOf(error) ?? ''] ?? otherwise), { code: codeOf(error) });
}
