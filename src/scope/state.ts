import { UserError } from '../files/errors';
import { type JsonObject, setOwn, stringifyJson } from '../files/json';

export interface Seed {
  /** The key of the state that it fills. Without one, it fills all keys that no other seed has. */
  key?: string;
  /** The file, for the log. */
  label: string;
  /** Changes when the file's content does; '' where there is no file. */
  stamp: string;
  value(): unknown;
}

export interface SavedState {
  stamps: Record<string, string>;
  value: JsonObject;
}

const WHOLE = '';

/** The state of one scenario in one scope. The object stays the same one, so that code may hold on to it. */
export class State {
  readonly value: JsonObject;
  private readonly stamps: Map<string, string>;
  /** The seeds last applied, which need no second look. */
  private applied: Seed[] | undefined;
  /** Its size as JSON when last measured, and what has been added since. */
  private estimate = 0;

  constructor(saved?: SavedState) {
    this.value = saved?.value ?? {};
    this.stamps = new Map(Object.entries(saved?.stamps ?? {}));
  }

  /** Applies the seeds that are new or edited, and calls back for each edited one. */
  sow(seeds: Seed[], onReseed: (seed: Seed) => void): void {
    if (seeds === this.applied) return;
    for (const seed of seeds) this.sowOne(seed, onReseed);
    this.applied = seeds;
  }

  sowOne(seed: Seed, onReseed: (seed: Seed) => void): void {
    const before = this.stamps.get(seed.key ?? WHOLE);
    const isPresent = seed.key === undefined || Object.hasOwn(this.value, seed.key);
    if (before === seed.stamp && isPresent) return;
    // A file that is gone, as for a moment during a checkout, is no edit.
    if (before !== undefined && seed.stamp === '') return;
    if (seed.key === undefined) this.fill(seed.value() as JsonObject, (key) => key === WHOLE || !this.stamps.has(key));
    else setOwn(this.value, seed.key, seed.value());
    this.stamps.set(seed.key ?? WHOLE, seed.stamp);
    if (before !== undefined && before !== seed.stamp) onReseed(seed);
  }

  /** Call it before a request adds to the state. That is measured only once it may be full. */
  reserve(bytes: number, limit: number): void {
    if (this.estimate + bytes > limit) this.estimate = Object.values(this.value).reduce(addSize, 0);
    if (this.estimate + bytes > limit) {
      const advice = 'Delete items, reset the scope, or raise that limit.';
      throw new UserError(`The state would be over ${limit} bytes, which is limits.stateBytes. ${advice}`, 507);
    }
    this.estimate += bytes;
  }

  /** A resource that the new value leaves out starts from its file again. */
  replace(value: JsonObject): void {
    this.fill(value, () => true);
    this.applied = undefined;
  }

  /** Everything is seeded again at its next use. */
  clear(): void {
    this.replace({});
    this.stamps.clear();
  }

  save(): SavedState {
    return { stamps: Object.fromEntries(this.stamps), value: this.value };
  }

  private fill(value: JsonObject, covers: (key: string) => boolean): void {
    for (const key of Object.keys(this.value)) if (covers(key)) delete this.value[key];
    for (const [key, item] of Object.entries(value)) if (covers(key)) setOwn(this.value, key, item);
  }
}

/** Item by item, so that measuring does not need as much memory again. */
function addSize(sum: number, value: unknown): number {
  const items = Array.isArray(value) ? value : [value];
  return items.reduce((total: number, item) => total + stringifyJson(item).length + 1, sum);
}
