import { Duplex } from 'node:stream';

/** One end of a connection in memory, with back-pressure. */
class End extends Duplex {
  readonly remoteAddress = '127.0.0.1';
  peer!: End;
  private resumePeer: (() => void) | undefined;

  constructor(readonly encrypted: boolean) {
    super();
  }

  override _read(): void {
    const resume = this.resumePeer;
    this.resumePeer = undefined;
    resume?.();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    // Not at once: an HTTP parser must not be entered from within its own callback.
    process.nextTick(() => {
      if (this.destroyed || chunk.length === 0 || this.peer.push(chunk)) done();
      else this.peer.resumePeer = done;
    });
  }

  override _final(done: () => void): void {
    this.peer.push(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.peer.push(null);
    done(error);
  }
}

export function socketPair(encrypted: boolean): [client: Duplex, server: Duplex] {
  const [client, server] = [new End(encrypted), new End(encrypted)];
  client.peer = server;
  server.peer = client;
  // A server that waits to write would never read the end.
  client.once('close', () => server.destroy());
  return [client, server];
}
