import { Readable } from 'node:stream';
import type { Connection, Message } from '../core/scope/connection';
import { formatMessage } from '../formats/event-stream';
import { nextTurn } from '../node/clock';
import type { EventSource } from './event-file';

/** Events for one client: those of its source, read as fast as the client takes them, and those pushed to it. */
export class EventStream extends Readable implements Connection {
  readonly kind = 'events';
  private readonly leaving = new AbortController();
  private readonly items: AsyncIterator<unknown>;
  private isPulling = false;
  private isOver = false;

  constructor(
    readonly path: string,
    source: EventSource,
    private readonly format: (item: unknown) => string,
    private readonly bufferBytes: number,
    private readonly blame: (error: unknown) => Error = (error) => error as Error,
  ) {
    super({ highWaterMark: 1 });
    this.items = source(this.leaving.signal)[Symbol.asyncIterator]();
  }

  send(message: Message): void {
    if (this.isOver) return;
    if (this.readableLength > this.bufferBytes) this.emit('overflow');
    else this.push(formatMessage(message));
  }

  close(): void {
    if (!this.isOver) this.push(null);
    this.isOver = true;
  }

  override _read(): void {
    if (this.isPulling) return;
    this.isPulling = true;
    this.pull().catch((error) => this.destroy(this.blame(error)));
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.isOver = true;
    this.leaving.abort();
    // Runs the generator's `finally`, as soon as what it is waiting for is over.
    Promise.resolve(this.items.return?.()).catch(() => {});
    done(error);
  }

  private async pull(): Promise<void> {
    // A source that never waits must still let other requests in. Afterwards, a push could overtake its event.
    await nextTurn();
    const { done, value } = await this.items.next();
    this.isPulling = false;
    if (done) this.close();
    else if (!this.isOver) this.push(this.format(value));
  }
}
