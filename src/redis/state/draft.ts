// User code works on a copy of each key that it uses. What it has changed is found by comparing, and kept under the lease.

import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { StoreError } from '../../core/errors';
import type { JsonObject } from '../../core/json';
import { andThen } from '../../core/platform';
import type { Outgoing } from '../../core/reply/outgoing';
import type { Loan } from '../../core/scope/store';
import { setImmediate } from '../../node/clock';
import { type Lease, lateWrite } from '../lease';
import { type Keyed, viewOf } from './keyed-view';
import { CLASH, merged } from './merge';
import { refilled } from './refill';
import type { SharedState } from './shared-state';
import { stepsInside } from './steps-inside';
import { decodeValue, encodeValue } from './value-codec';

interface Copy {
  value: unknown;
  /** Undefined while the key is not there. */
  text: string | undefined;
  isThere: boolean;
  /** Of the shared key, when the copy was the same as that. `null` once it never can be again. */
  revision: object | undefined | null;
}

export interface DraftHome {
  readonly lease: Lease;
  state(): SharedState;
  /** Another after each reset. */
  generation(): string | undefined;
  /** Keeps this replica's copy of the scope fresh for a while, with no request to ask for that. */
  follow(): void;
  report(error: unknown): void;
}

const running = new AsyncLocalStorage<Draft>();
/** A timer or a stream of the code's may change what it was given long after the request. */
const laterWork = createHook({ after: () => running.getStore()?.lookSoon() });
const texts = new WeakMap<object, string>();

/** Whether this is called from code that holds this lease, as through `upstream()`. */
export function isCalledUnder(lease: Lease): boolean {
  return running.getStore()?.holds(lease) === true;
}

export class Draft implements Loan, Keyed {
  isUsed = false;
  private readonly copies = new Map<string, Copy>();
  private readonly view = viewOf(this);
  private isRunning = false;
  private isLooking = false;
  private isStreaming = false;
  private looking: Promise<void> | undefined;
  private generation: string | undefined;

  constructor(private readonly home: DraftHome) {}

  holds(lease: Lease): boolean {
    return this.isRunning && lease === this.home.lease && lease.isHeldFor(this);
  }

  take(): JsonObject {
    if (this.isOutdated) this.copies.clear();
    [this.isUsed, this.generation] = [true, this.home.generation()];
    return this.view;
  }

  end(): void {}

  /** Runs the code once, with no other using the state, and resolves when Redis has kept its changes. */
  around<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    let hasStarted = false;
    const start = (): Result | Promise<Result> => {
      // What it has changed since its last run goes first.
      this.keepLate();
      for (const key of this.copies.keys()) this.refresh(key);
      [this.isRunning, hasStarted] = [true, true];
      laterWork.enable();
      return running.run(this, () => andThen(work(), (result) => this.withOwnEvents(result)));
    };
    const finish = (): void => {
      this.isRunning = false;
      if (hasStarted) this.keep();
    };
    return this.home.lease.run(start, finish, this).finally(() => {
      this.isRunning = false;
    });
  }

  keys(): string[] {
    const all = new Set([...this.home.state().keys(), ...this.copies.keys()]);
    return [...all].filter((key) => this.copies.get(key)?.isThere !== false);
  }

  has(key: string): boolean {
    return this.copyOf(key).isThere;
  }

  get(key: string): unknown {
    return this.copyOf(key).value;
  }

  set(key: string, value: unknown): void {
    Object.assign(this.copyOf(key), { value, isThere: true });
  }

  delete(key: string): void {
    Object.assign(this.copyOf(key), { value: undefined, isThere: false });
  }

  lookSoon(): void {
    if (this.isRunning || this.isLooking || this.copies.size === 0) return;
    this.isLooking = true;
    running.exit(() => setImmediate(() => void this.look()));
  }

  /** As in memory, code from before a reset goes on with a state that is no longer the scope's. */
  private get isOutdated(): boolean {
    return this.generation !== this.home.generation();
  }

  /** A generator's steps run as whoever reads it, where nothing would notice what they change. */
  private withOwnEvents<Result>(result: Result): Result {
    const events = (result as Outgoing | undefined)?.body?.events;
    if (!events || !('source' in events)) return result;
    this.isStreaming = true;
    events.source = stepsInside(events.source, (step) => {
      this.lookSoon();
      return running.run(this, step);
    });
    return result;
  }

  private async look(): Promise<void> {
    await this.looking;
    this.isLooking = false;
    if (!this.isRunning) this.looking = this.exchange();
  }

  private async exchange(): Promise<void> {
    try {
      if (this.changes().length > 0) await this.home.lease.run(() => this.keepLate());
      if (!this.isStreaming || this.isOutdated) return;
      // A stream may be watching what it took earlier.
      this.home.follow();
      for (const key of this.copies.keys()) this.refresh(key);
    } catch (error) {
      this.copies.clear();
      this.home.report(error);
    }
  }

  private copyOf(key: string): Copy {
    if (!this.isRunning) {
      this.home.follow();
      this.refresh(key);
    }
    if (!this.copies.has(key)) this.copies.set(key, this.read(key));
    this.lookSoon();
    return this.copies.get(key) as Copy;
  }

  private read(key: string): Copy {
    const state = this.home.state();
    const [isThere, revision] = [state.has(key), state.revisionOf(key)];
    const shared = isThere ? state.peek(key) : undefined;
    const cached = revision ?? (typeof shared === 'object' && shared ? shared : {});
    if (isThere && !texts.has(cached)) texts.set(cached, encodeValue(shared, key));
    const text = isThere ? (texts.get(cached) as string) : undefined;
    return { value: text && decodeValue(text), text, isThere, revision };
  }

  /** Takes in what others have changed, unless the code has changed it too. */
  private refresh(key: string): void {
    const copy = this.copies.get(key);
    if (
      !copy ||
      this.isOutdated ||
      copy.revision === this.home.state().revisionOf(key) ||
      textOf(copy, key) !== copy.text
    )
      return;
    const fresh = this.read(key);
    Object.assign(copy, fresh, { value: refilled(copy.value, fresh.value, key) });
  }

  private changes(): [key: string, Copy, text: string | undefined][] {
    return (this.isOutdated ? [] : [...this.copies])
      .map(([key, copy]): [string, Copy, string | undefined] => [key, copy, textOf(copy, key)])
      .filter(([, copy, text]) => text !== copy.text);
  }

  /** All or nothing. What the code has read must still hold, which it does unless the code outstayed the lease. */
  private keep(): void {
    const state = this.home.state();
    try {
      const changes = this.changes();
      const isStale = ([key, copy]: [string, Copy]): boolean =>
        copy.revision !== state.revisionOf(key) && this.read(key).text !== copy.text;
      if (changes.length > 0 && [...this.copies].some(isStale)) throw lateWrite();
      this.write(changes.map(([key, copy, text]) => ({ key, copy, text, kept: text, before: copy.text })));
    } catch (error) {
      this.copies.clear();
      throw error;
    }
  }

  /** Outside a request nothing can be refused before it is done, so a change is kept unless it clashes. */
  private keepLate(): void {
    const writes = this.changes().map(([key, copy, text]) => {
      const present = this.read(key);
      if (present.text === copy.text) return { key, copy, text, kept: text, before: present.text };
      const value = merged(copy.text && decodeValue(copy.text), copy.value, present.value);
      if (value !== CLASH) return { key, copy, text, kept: encodeValue(value, key), before: present.text };
      this.copies.clear();
      throw new StoreError(
        `A change to state[${JSON.stringify(key)}] from a timer or a stream was not kept, since a request had changed the same place.`,
      );
    });
    this.write(writes);
  }

  private write(writes: { key: string; copy: Copy; text?: string; kept?: string; before?: string }[]): void {
    const state = this.home.state();
    const bytesOf = (text = ''): number => Buffer.byteLength(text);
    // A seed costs nothing until it is changed.
    const growthOf = ({ key, kept, before }: (typeof writes)[number]): number =>
      bytesOf(kept) - (state.revisionOf(key) ? bytesOf(before) : 0);
    const sorted = writes.map((each) => ({ ...each, growth: growthOf(each) })).sort((a, b) => a.growth - b.growth);
    state.requireRoom(sorted.reduce((sum, { growth }) => sum + growth, 0));
    for (const { key, copy, text, kept, growth } of sorted) {
      if (kept === undefined) state.delete(key);
      else state.put(key, decodeValue(kept), growth);
      const revision = state.revisionOf(key);
      if (revision && kept !== undefined) texts.set(revision, kept);
      Object.assign(copy, { text, revision: kept === text && kept !== undefined ? revision : null });
    }
  }
}

function textOf({ value, isThere }: Copy, key: string): string | undefined {
  return isThere ? encodeValue(value, key) : undefined;
}
