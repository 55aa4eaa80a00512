import { once } from 'node:events';
import { Readable } from 'node:stream';
import { stringifyJson } from '../core/json';
import type { EventPace } from '../core/rules/types';
import type { Connection, Message } from '../core/scope/connection';
import { formatEvent, idOfEvent, splitEvents } from '../formats/event-stream';
import { nextTurn, wait } from '../node/clock';
import { delayOf } from '../reply/pace';

type Source = (signal: AbortSignal) => AsyncIterable<unknown>;

/** Events for one client: those of its source, read as fast as the client takes them, and those pushed to it. */
export class EventStream extends Readable implements Connection {
  readonly kind = 'events';
  private readonly leaving = new AbortController();
  private readonly items: AsyncIterator<unknown>;
  private isPulling = false;
  private isOver = false;

  constructor(
    readonly path: string,
    source: Source,
    private readonly format: (item: unknown) => string,
    private readonly bufferBytes: number,
    private readonly blame: (error: unknown) => Error = (error) => error as Error,
  ) {
    super({ highWaterMark: 1 });
    this.items = source(this.leaving.signal)[Symbol.asyncIterator]();
  }

  send({ json, text, base64, event, id }: Message): void {
    if (this.isOver) return;
    if (this.readableLength > this.bufferBytes) this.emit('overflow');
    else this.push(formatEvent({ event, id, data: text ?? base64 ?? stringifyJson(json) }));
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
    const { done, value } = await this.items.next();
    // A source that never waits must still let other requests in.
    await nextTurn();
    this.isPulling = false;
    if (done) this.close();
    else if (!this.isOver) this.push(this.format(value));
  }
}

/** The events of a file that come after `lastId`, or all of them if it has no such id. */
export function eventsAfter(text: string, lastId: string | undefined): { all: string[]; rest: string[] } {
  const all = splitEvents(text);
  return {
    all,
    rest: lastId === undefined ? all : all.slice(all.findLastIndex((event) => idOfEvent(event) === lastId) + 1),
  };
}

export function paced(
  { all, rest }: { all: string[]; rest: string[] },
  { interval, repeat, keepOpen }: EventPace,
): Source {
  return async function* (signal) {
    let isFirst = true;
    for (let events = rest; events.length > 0 || (repeat && all.length > 0); events = repeat ? all : []) {
      for (const event of events) {
        const gap = isFirst ? 0 : delayOf({ delay: interval });
        if (gap > 0) await wait(gap, signal);
        isFirst = false;
        yield event;
      }
    }
    if (keepOpen) await once(signal, 'abort');
  };
}
