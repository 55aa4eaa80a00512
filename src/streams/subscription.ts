import { isScript, type Result } from '../core/graphql/result';
import { isJson, type JsonObject, parseJson } from '../core/json';
import type { Outgoing } from '../core/reply/outgoing';
import { delayOf } from '../core/reply/outgoing';
import { textIn } from '../core/rules/media-types';
import type { Asked } from '../core/rules/types';
import type { Connection, Message } from '../core/scope/connection';
import { nextTurn, wait } from '../node/clock';
import type { SocketConnection } from './socket';

/** In place of an event: no more will come by themselves, but the subscription stays for `push`. */
const STAY = Symbol('stay open');

class Closing {
  constructor(readonly code: number) {}
}

interface Handling {
  /** Makes a whole result of what a mock gives. */
  finish(event: unknown): Result;
  report(error: unknown): Result;
}

/** One operation on a socket: its mock's events, and those that are pushed to it. */
export class Subscription implements Connection, AsyncIterableIterator<Result> {
  readonly kind = 'websocket';
  readonly path: string;
  private readonly queue: Result[] = [];
  private readonly ended = new AbortController();
  private wake = (): void => {};
  private onTaken = (): void => {};

  constructor(
    private readonly client: SocketConnection,
    readonly asked: Asked | undefined,
    events: (signal: AbortSignal) => AsyncIterable<unknown>,
    private readonly handling: Handling,
  ) {
    this.path = client.path;
    const { socket } = client;
    const close = (): void => this.close();
    socket.setMaxListeners(0).once('close', close);
    this.ended.signal.addEventListener('abort', () => socket.off('close', close));
    if (socket.readyState !== socket.OPEN) close();
    void this.play(events(this.ended.signal));
  }

  join(connections: Set<Connection>): void {
    if (this.ended.signal.aborted) return;
    connections.add(this);
    this.ended.signal.addEventListener('abort', () => connections.delete(this));
  }

  send({ json, text }: Message): void {
    this.queue.push(this.handling.finish(json ?? (text !== undefined && isJson(text) ? parseJson(text) : text)));
    this.wake();
  }

  /** What is waiting is still sent, and then `complete`. An application's own code closes the whole socket with it. */
  close(code = 0, reason?: string): void {
    if (code >= 3000) this.client.close(code, reason);
    this.ended.abort();
    this.wake();
    this.onTaken();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Result>> {
    while (this.queue.length === 0 && !this.ended.signal.aborted)
      await new Promise<void>((resolve) => (this.wake = resolve));
    const value = this.queue.shift();
    this.onTaken();
    return value ? { value } : { done: true, value };
  }

  async return(): Promise<IteratorResult<Result>> {
    this.queue.length = 0;
    this.close();
    return { done: true, value: undefined };
  }

  /** The library asks for this before it believes in `return`. */
  get [Symbol.toStringTag](): string {
    return 'AsyncGenerator';
  }

  private async play(events: AsyncIterable<unknown>): Promise<void> {
    const { signal } = this.ended;
    const iterator = events[Symbol.asyncIterator]();
    // So that a generator's `finally` runs, and a backend's socket is closed.
    signal.addEventListener('abort', () => void Promise.resolve(iterator.return?.()).catch(() => {}));
    try {
      for (let step = await iterator.next(); !step.done && !signal.aborted; step = await iterator.next()) {
        if (step.value === STAY) return;
        if (step.value instanceof Closing) return this.close(step.value.code);
        this.send({ json: step.value });
        while (this.queue.length > 0 && !signal.aborted) await new Promise<void>((resolve) => (this.onTaken = resolve));
        // A generator that never waits must not keep other clients out.
        await nextTurn();
      }
    } catch (error) {
      if (!signal.aborted) this.queue.push(this.handling.report(error));
    }
    this.close();
  }
}

/** What an operation's reply stands for: code's events, a script, a list of results, or one result. */
export function eventsOf({ head, body }: Outgoing, signal: AbortSignal): AsyncIterable<unknown> {
  const { events } = body;
  const lead = delayOf(head);
  if (events && 'source' in events && !lead) return events.source;
  return (async function* () {
    if (lead) await wait(lead, signal);
    if (head.fault) return yield STAY;
    if (events && 'source' in events) return yield* events.source;
    const value = parseJson(textIn(body.bytes ?? '') || '[]');
    const { interval = 0, repeat, keepOpen } = head.pace ?? {};
    const script = isScript(value) ? (value as { messages: JsonObject[]; repeat?: boolean }) : undefined;
    const steps: JsonObject[] =
      script?.messages ?? [value].flat().map((json, at) => ({ json, delay: at > 0 ? interval : 0 }));
    const repeats = (script?.repeat ?? repeat) && steps.length > 0;
    do {
      for (const { json, delay, close, ...result } of steps) {
        if (delay) await wait(delayOf({ delay: delay as number }), signal);
        if (json !== undefined || Object.keys(result).length > 0) yield json ?? result;
        if (close) return yield new Closing(Number(close));
      }
      if (repeats && !script) await wait(delayOf({ delay: interval }), signal);
    } while (repeats);
    if (keepOpen ?? (script !== undefined || steps.length === 0)) yield STAY;
  })();
}
