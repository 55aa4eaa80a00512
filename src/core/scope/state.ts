import { UserError } from '../errors';
import type { JsonObject } from '../json';
import { cloneJson, ownValue, setOwn } from '../json';
import { platform } from '../platform';
import type { ResourceOptions } from '../resources/options';
import type { Budget } from './budget';
import { Account } from './budget';
import { checkpoint } from './checkpoint';
import type { Size } from './size';
import { NO_SIZE, plus, sizeOf } from './size';

/** What one version of a file holds. Every scope shares it, so nothing may change `value`. */
export interface SeedContent {
  readonly value: unknown;
  readonly isBlank: boolean;
  /** The same however the file is formatted. */
  readonly stamp: string;
  /** Whether saved state that has this stamp started from this content. */
  hasStamp(stamp: string): boolean;
}

export interface Seed {
  /** The key of the state that it fills. Without one, it fills all keys that no other seed has. */
  key?: string;
  /** Of its file. */
  label?: string;
  /** For a resource. */
  options?: ResourceOptions;
  /** Called when an edit of its file has taken effect. */
  onReseed?(): void;
  /** In place of a file: what fills its key only while the state has nothing of its own there. */
  offer?(): unknown;
  /** Undefined where there is no file. */
  content: SeedContent | undefined;
}

export interface SavedState {
  stamps: Record<string, string>;
  value: JsonObject;
}

/** What resources and control need of a state, wherever it is kept. */
export type StateAccess = Pick<
  State,
  'value' | 'isLent' | 'sowOne' | 'copyNow' | 'peek' | 'view' | 'update' | 'revisionOf' | 'replace' | 'clear'
> & {
  /** In a shared scope: data of ours to change, which is kept with a key until that starts again. */
  notesOn?(key: string): JsonObject;
};

const WHOLE = '';
/** What each use by code earns of counting: a state this small is counted every time, a larger one now and then. */
const COUNTED_PER_USE = 64 * 1024;
/** Such a part of state.json is copied at once, so that it shows in a debugger. */
const TINY_BYTES = 1024;

/** For each getter that stands for a seed not yet copied: the shared value. */
const standIns = new WeakMap<object, () => unknown>();
const offers = new WeakSet<object>();
const sharedSizes = new WeakMap<object, Size>();

/**
 * The state of one scenario in one scope. The object stays the same one, so that code may hold on to it. A seed is a
 * getter in it until something uses that key, so a scope pays only for what it uses.
 */
export class State {
  readonly value: JsonObject;
  /** Code has had the object, and may change it at any time. */
  isLent = false;
  private readonly account: Account;
  /** What each key was seeded from; for saved state, the stamp of that. */
  private readonly sown: Map<string, SeedContent | string>;
  /** The seeds last applied, which need no second look. */
  private applied: Seed[] | undefined;
  private revision = {};
  private loans = 0;
  private credit = 0;
  private lastGood: { bytes: number; restore(): void } | undefined;
  /** Not the error itself, whose stack would keep its whole request in memory. */
  private lastRefusal: { message: string } | undefined;
  /** Its size when we last saw a change end, and whether it has passed a limit since, behind our back. */
  private settledBytes = 0;
  private isOverrun = false;

  constructor(budgets: Budget[], saved?: SavedState) {
    this.value = saved?.value ?? {};
    this.sown = new Map(Object.entries(saved?.stamps ?? {}));
    this.account = new Account(budgets, () => sizeOf(this.contents(() => false)));
    this.account.recount();
    this.changed();
  }

  /** Applies the seeds that are new or edited. */
  sow(seeds: Seed[]): void {
    if (seeds === this.applied) return;
    for (const seed of seeds) this.sowOne(seed);
    this.applied = seeds;
  }

  sowOne(seed: Seed): void {
    const { key, content, offer } = seed;
    if (offer && key !== undefined) {
      if (!Object.hasOwn(this.value, key) || offers.has(this.getterOf(key))) offers.add(this.standIn(key, offer));
      return;
    }
    const before = this.sown.get(key ?? WHOLE);
    if (!content || (content.isBlank && before)) {
      // A file that is gone or empty, as for a moment during a checkout or a save, is no edit.
      if (before === undefined) this.sown.set(WHOLE, '');
      return;
    }
    const isSame = before === content || (before !== undefined && content.hasStamp(stampOfSown(before)));
    this.sown.set(key ?? WHOLE, content);
    if (isSame && (key === undefined || Object.hasOwn(this.value, key))) return;
    const isMine = (name: string): boolean =>
      key === undefined ? name === WHOLE || !this.sown.has(name) : name === key;
    for (const name of key === undefined ? Object.keys(this.value) : []) if (isMine(name)) delete this.value[name];
    for (const [name, shared] of Object.entries(
      key === undefined ? (content.value as JsonObject) : { [key]: content.value },
    )) {
      if (!isMine(name)) continue;
      if (key !== undefined || sizeOfShared(shared).bytes > TINY_BYTES) this.standIn(name, () => shared);
      else setOwn(this.value, name, cloneJson(shared));
    }
    if (key === undefined || before !== undefined) this.account.recount();
    this.changed();
    if (before !== undefined && !isSame) seed.onReseed?.();
  }

  /** Copies a seed in, or leaves no trace of it where there is no room. */
  copyNow(key: string): void {
    try {
      void this.value[key];
    } catch (error) {
      delete this.value[key];
      this.sown.delete(key);
      throw error;
    }
  }

  /** For reading alone: it may be the seed itself. */
  peek(key: string): unknown {
    const shared = standIns.get(this.getterOf(key));
    return shared ? shared() : ownValue(this.value, key);
  }

  /** The same object for as long as the key's value stays the same. Undefined where code may change it unseen. */
  revisionOf(key: string): object | undefined {
    return this.isLent ? standIns.get(this.getterOf(key)) : this.revision;
  }

  /** All of it, likewise. */
  view(): JsonObject {
    return this.contents(() => true);
  }

  /** Makes a change of ours, if there is room for what it adds. */
  update(added: unknown, removed: unknown, apply: () => void): void {
    const measure = (value: unknown): Size => (value === undefined ? NO_SIZE : sizeOf([value]));
    if (this.isLent && this.isDueForCount()) this.account.recount();
    this.account.reserve(plus(measure(added), measure(removed), -1));
    apply();
    this.changed();
  }

  /**
   * For code, whose changes can be seen only afterwards. Call the result when the code is done: if that has taken the
   * state past a limit, it puts the state back and throws.
   */
  lend(incoming: Size): () => void {
    const { lastRefusal } = this;
    if (this.loans === 0) this.refuseOverrun(incoming);
    if (!this.lastGood) this.noteLastGood(incoming);
    this.isLent = true;
    this.loans++;
    return () => {
      try {
        this.settle(incoming);
      } finally {
        if (--this.loans === 0) this.lastGood = undefined;
        this.changed();
      }
      // What this code had changed so far was put back along with another's.
      if (this.lastRefusal !== lastRefusal) throw new UserError(this.lastRefusal?.message as string, 507);
    };
  }

  /** A resource that the new value leaves out starts from its file again. */
  replace(value: JsonObject): void {
    this.account.recount();
    this.account.reserve(plus(sizeOf(value), this.account.size, -1));
    for (const key of Object.keys(this.value)) delete this.value[key];
    for (const [key, item] of Object.entries(value)) setOwn(this.value, key, item);
    this.applied = undefined;
    this.changed();
  }

  /** Everything is seeded again at its next use. */
  clear(): void {
    this.replace({});
    this.sown.clear();
  }

  close(): void {
    this.account.close();
  }

  /** A resource that is still as in its file is left out. */
  save(): SavedState {
    const value = this.contents((key) => !this.sown.has(key) && !offers.has(this.getterOf(key)));
    const kept = [...this.sown].filter(([key]) => key === WHOLE || Object.hasOwn(value, key));
    return { stamps: Object.fromEntries(kept.map(([key, sown]) => [key, stampOfSown(sown)])), value };
  }

  private contents(withSeed: (key: string) => boolean): JsonObject {
    const isCopied = (key: string): boolean => !standIns.has(this.getterOf(key));
    const keys = Object.keys(this.value).filter((key) => isCopied(key) || withSeed(key));
    return Object.fromEntries(keys.map((key) => [key, this.peek(key)]));
  }

  private getterOf(key: string): object {
    return Object.getOwnPropertyDescriptor(this.value, key)?.get ?? this;
  }

  private standIn(key: string, seeded: () => unknown): object {
    const set = (value: unknown): void => setOwn(this.value, key, value);
    const get = (): unknown => {
      const shared = seeded();
      this.account.reserve(plus(sizeOfShared(shared), { bytes: key.length + 4, heap: key.length }));
      set(cloneJson(shared));
      this.settledBytes = this.account.size.bytes;
      return this.value[key];
    };
    standIns.set(get, seeded);
    Object.defineProperty(this.value, key, { get, set, enumerable: true, configurable: true });
    return get;
  }

  private settle(incoming: Size): void {
    const { account, lastGood } = this;
    if (!lastGood && !this.isDueForCount()) {
      account.estimate(incoming);
      return;
    }
    const before = lastGood?.bytes ?? account.size.bytes;
    account.recount();
    const refusal = account.size.bytes > before && account.refusalOf(NO_SIZE);
    if (!refusal) return;
    if (!lastGood) throw new UserError(`${refusal} This change was kept, and no more will be.`, 507);
    lastGood.restore();
    account.recount();
    this.lastRefusal = { message: refusal };
  }

  /** What a timer or a stream adds cannot be put back, so code gets the state no more until there is room. */
  private refuseOverrun(incoming: Size): void {
    const { account } = this;
    if (this.isLent && this.isWatchedClosely(incoming)) account.recount();
    const refusal = (this.isOverrun || account.size.bytes > this.settledBytes) && account.refusalOf(NO_SIZE);
    this.isOverrun = Boolean(refusal);
    if (refusal) throw new UserError(`${refusal} It has grown outside any request, as from a timer or a stream.`, 507);
  }

  /** Where that is cheap, or a limit is within reach. */
  private isWatchedClosely(incoming: Size): boolean {
    const reach = plus(incoming, { bytes: COUNTED_PER_USE, heap: COUNTED_PER_USE });
    return this.account.size.bytes <= COUNTED_PER_USE || this.account.refusalOf(reach) !== undefined;
  }

  private isDueForCount(): boolean {
    this.credit += COUNTED_PER_USE;
    if (this.credit < this.account.size.bytes && !platform.heapHasGrown()) return false;
    this.credit = 0;
    return true;
  }

  private changed(): void {
    this.revision = {};
    if (this.lastGood) this.noteLastGood();
    this.settledBytes = this.account.size.bytes;
  }

  private noteLastGood(incoming = NO_SIZE): void {
    this.lastGood = undefined;
    if (!this.isWatchedClosely(incoming)) return;
    if (!this.account.isExact) this.account.recount();
    const restore = checkpoint(this.value, Object.values(this.contents(() => false)));
    this.lastGood = { bytes: this.account.size.bytes, restore };
  }
}

function stampOfSown(sown: SeedContent | string): string {
  return typeof sown === 'string' ? sown : sown.stamp;
}

function sizeOfShared(shared: unknown): Size {
  if (typeof shared !== 'object' || shared === null) return sizeOf(shared);
  if (!sharedSizes.has(shared)) sharedSizes.set(shared, sizeOf(shared));
  return sharedSizes.get(shared) as Size;
}
