import { AsyncLocalStorage } from 'node:async_hooks';
import { type AddressInfo, isIP, Socket } from 'node:net';

import { clearInterval, setImmediate, setInterval } from '../../node/clock';

type Done = (error?: Error | null) => void;

/** One end of a connection that never leaves this process. Timeouts and events are those of any socket. */
export class MemorySocket extends Socket {
  private peer: MemorySocket = this;
  /** The peer's write, which waits until this end has been read. */
  private waiting: Done | undefined;
  private hold: NodeJS.Timeout | undefined;
  private inContext: <Result>(run: () => Result) => Result = (run) => run();

  static pair(port: number, isSecure: boolean): [client: MemorySocket, server: MemorySocket] {
    const [client, server] = [new MemorySocket(), new MemorySocket({ allowHalfOpen: true })];
    [client.peer, server.peer] = [server, client];
    const describe = (end: MemorySocket, localPort: number, remotePort: number): void => {
      const values = {
        localAddress: '127.0.0.1',
        remoteAddress: '127.0.0.1',
        localFamily: 'IPv4',
        remoteFamily: 'IPv4',
      };
      for (const [name, value] of Object.entries({ ...values, localPort, remotePort }))
        Object.defineProperty(end, name, { value, configurable: true });
      Object.defineProperty(end, 'pending', { get: () => end.connecting, configurable: true });
      if (isSecure) Object.assign(end, TLS_LOOK);
    };
    describe(client, 0, port);
    describe(server, port, 0);
    return [client, server];
  }

  /** Goes through the events of connecting, which some clients wait for before they write. */
  open(host: string): this {
    Object.assign(this, { connecting: true });
    setImmediate(() => {
      if (!this.destroyed && !isIP(host)) this.emit('lookup', null, '127.0.0.1', 4, host);
      Object.assign(this, { connecting: false });
      for (const event of ['connect', 'ready', ...('encrypted' in this ? ['secureConnect'] : [])])
        if (!this.destroyed) this.emit(event);
    });
    return this.ref();
  }

  /** From now on its events come in the caller's async context, as those of a reused socket do. */
  adopt(context = AsyncLocalStorage.snapshot()): void {
    this.inContext = context;
  }

  /** Ends it with an error that its user gets. */
  fail(error: Error): void {
    this.inContext(() => this.destroy(error));
  }

  /** Closes the other end, and this one never hears of it. */
  abandon(): void {
    const { peer } = this.unref();
    [peer.peer, this.inContext] = [new MemorySocket(), () => undefined as never];
    peer.destroy();
  }

  /** A call that waits holds the process open. */
  override ref(): this {
    if (!this.destroyed) this.hold ??= setInterval(() => {}, 2 ** 30);
    return this;
  }

  override unref(): this {
    clearInterval(this.hold);
    this.hold = undefined;
    return this;
  }

  override address(): AddressInfo {
    return { address: '127.0.0.1', family: 'IPv4', port: this.localPort as number };
  }

  override resetAndDestroy(): this {
    const { peer } = this;
    peer.later(() =>
      peer.destroy(Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET', syscall: 'read' })),
    );
    return this.destroy();
  }

  override _read(): void {
    const { waiting } = this;
    this.waiting = undefined;
    waiting?.();
  }

  override _write(given: Buffer | string, encoding: BufferEncoding, done: Done): void {
    const { peer } = this;
    const chunk = Buffer.from(given as string, encoding);
    const written = (): void => this.inContext(() => done());
    this.noteActivity();
    peer.later(() => {
      peer.noteActivity();
      if (peer.destroyed) return done(Object.assign(new Error('write EPIPE'), { code: 'EPIPE', syscall: 'write' }));
      if (chunk.length === 0 || peer.push(chunk)) written();
      else peer.waiting = written;
    });
  }

  override _writev(chunks: { chunk: Buffer | string; encoding: BufferEncoding }[], done: Done): void {
    const parts = chunks.map(({ chunk, encoding }) =>
      typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk,
    );
    this._write(Buffer.concat(parts), 'latin1', done);
  }

  override _final(done: Done): void {
    this.peer.later(() => this.peer.receiveEnd());
    done();
  }

  override _destroy(error: Error | null, done: Done): void {
    const { peer } = this;
    this.unref();
    peer.later(() => {
      this._read();
      peer.receiveEnd();
    });
    super._destroy(error, done);
  }

  private receiveEnd(): void {
    if (this.destroyed) return;
    this.push(null);
    this.read(0);
  }

  /** In order, and never inside the other end's call. */
  private later(deliver: () => void): void {
    setImmediate(() => this.inContext(deliver));
  }

  private noteActivity(): void {
    // Setting it again would add no listener, and starts the wait anew.
    if (this.timeout) this.setTimeout(this.timeout);
  }
}

const TLS_LOOK = {
  encrypted: true,
  authorized: true,
  alpnProtocol: false,
  getProtocol: () => 'TLSv1.3',
  getSession: () => undefined,
  isSessionReused: () => false,
  getPeerCertificate: () => ({}),
  getCipher: () => ({ name: 'TLS_AES_256_GCM_SHA384', standardName: 'TLS_AES_256_GCM_SHA384', version: 'TLSv1.3' }),
};
