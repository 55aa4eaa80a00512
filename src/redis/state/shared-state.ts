// One scenario's state: what Redis holds, laid over this replica's own seeds.

import { UserError } from '../../core/errors';
import { cloneJson, type JsonObject, ownValue } from '../../core/json';
import { stateRefusal } from '../../core/scope/allowances';
import { sizeOf } from '../../core/scope/size';
import type { Seed, SeedContent, StateAccess } from '../../core/scope/state';
import type { Lease } from '../lease';
import type { Replica } from '../replica';
import type { Held } from './held';
import { type Keyed, viewOf } from './keyed-view';
import type { States } from './states';

/** Thrown at the first change that is tried without the lease, before anything is changed. */
export const NEEDS_LEASE = new Error('The state can be changed only under the lease.');

const indexed = new WeakMap<Seed[], Map<string | undefined, Seed>>();

/** Made for each use, and cheap. */
export class SharedState implements StateAccess, Keyed {
  /** Code only ever gets a copy. */
  readonly isLent = false;
  private readonly seeds: Map<string | undefined, Seed>;
  /** The lists under a param, whose seeds only their own requests know. */
  private extra: Map<string | undefined, Seed> | undefined;
  private changing: Held | undefined;

  constructor(
    private readonly states: States,
    private readonly lease: Lease,
    private readonly replica: Replica,
    private readonly scenario: string,
    seeds: Seed[],
  ) {
    if (!indexed.has(seeds)) indexed.set(seeds, new Map(seeds.map((seed) => [seed.key, seed])));
    this.seeds = indexed.get(seeds) as Map<string | undefined, Seed>;
  }

  /** To change. */
  get value(): JsonObject {
    return viewOf(this);
  }

  sowOne(seed: Seed): void {
    this.extra = (this.extra ?? new Map()).set(seed.key, seed);
  }

  copyNow(key: string): void {
    if (!this.heldAt(key)) this.get(key);
  }

  peek(key: string): unknown {
    const held = this.heldAt(key);
    return held ? held.value : this.seededAt(key);
  }

  /** Another object once the key has changed. */
  revisionOf(key: string): object | undefined {
    return this.heldAt(key)?.revision;
  }

  notesOn(key: string): JsonObject {
    this.get(key);
    const { origin } = this.changing as Held;
    origin.notes ??= {};
    return origin.notes;
  }

  view(): JsonObject {
    return Object.fromEntries(this.keys().map((key) => [key, this.peek(key)]));
  }

  keys(): string[] {
    const whole = Object.keys(this.seeds.get(undefined)?.content?.value ?? {});
    const all = new Set([...whole, ...this.seeds.keys(), ...this.states.in(this.scenario).keys()]);
    return [...all].filter((key): key is string => key !== undefined && this.has(key));
  }

  has(key: string): boolean {
    const held = this.heldAt(key);
    return held ? !held.isDeleted : this.seedAt(key) !== undefined || this.isInWhole(key);
  }

  get(key: string): unknown {
    this.requireLease();
    if (!this.heldAt(key)) this.put(key, cloneJson(this.seededAt(key)), sizeOf(this.seededAt(key)).bytes);
    this.changing = this.states.toChange(this.scenario, key);
    return this.changing.value;
  }

  /** Our own code sets a key only within `update`, which has made room. */
  set(key: string, value: unknown): void {
    this.put(key, value, 0);
  }

  /** A resource starts from its file again. */
  delete(key: string): void {
    this.requireLease();
    if (this.seedAt(key) || !this.isInWhole(key)) this.states.drop(this.scenario, key);
    else Object.assign(this.changeable(key), { value: undefined, isDeleted: true });
  }

  put(key: string, value: unknown, growth: number): void {
    this.requireLease();
    this.requireRoom(growth);
    const held = Object.assign(this.changeable(key), { value, isDeleted: false });
    this.states.grow(held, growth);
  }

  update(added: unknown, removed: unknown, apply: () => void): void {
    const measure = (value: unknown): number => (value === undefined ? 0 : sizeOf([value]).bytes);
    const growth = measure(added) - measure(removed);
    this.requireLease();
    this.requireRoom(growth);
    apply();
    if (this.changing && growth > 0) this.states.grow(this.changing, growth);
  }

  replace(value: JsonObject): void {
    const own = [...this.states.in(this.scenario).values()].reduce((sum, held) => sum + held.bytes, 0);
    this.requireLease();
    this.requireRoom(sizeOf(value).bytes - own);
    this.clear();
    for (const key of this.keys()) if (!Object.hasOwn(value, key)) this.delete(key);
    for (const [key, item] of Object.entries(value)) this.set(key, item);
  }

  clear(): void {
    this.requireLease();
    for (const key of this.states.in(this.scenario).keys()) this.states.drop(this.scenario, key);
  }

  requireRoom(growth: number): void {
    const { stateBytes } = this.replica.limits();
    if (growth > 0 && this.states.bytes + growth > stateBytes) throw new UserError(stateRefusal(stateBytes), 507);
  }

  private requireLease(): void {
    if (!this.lease.isInside) throw NEEDS_LEASE;
  }

  private changeable(key: string): Held {
    const [wasValid, seed] = [this.heldAt(key) !== undefined, this.seedAt(key)];
    const held = this.states.toChange(this.scenario, key);
    held.listAt = seed ? (seed.options?.list ?? '') : held.listAt;
    if (wasValid) return held;
    const isResource = seed?.content !== undefined;
    const stamps = held.origin.isResource === isResource ? held.origin.stamps.slice(-20) : [];
    const content = this.contentFor(key, isResource);
    held.origin = { isResource, stamps: content ? [...stamps, content.stamp] : stamps };
    return held;
  }

  /** What grew from a version of its file that this replica does not have counts as not there. */
  private heldAt(key: string): Held | undefined {
    const held = this.states.in(this.scenario).get(key);
    const content = held && this.contentFor(key, held.origin.isResource);
    return !content || content.isBlank || held?.origin.stamps.includes(content.stamp) ? held : undefined;
  }

  private contentFor(key: string, isResource: boolean): SeedContent | undefined {
    return (isResource ? this.seedAt(key) : this.seeds.get(undefined))?.content;
  }

  private seedAt(key: string): Seed | undefined {
    return this.extra?.get(key) ?? this.seeds.get(key);
  }

  private isInWhole(key: string): boolean {
    return Object.hasOwn(this.seeds.get(undefined)?.content?.value ?? {}, key);
  }

  private seededAt(key: string): unknown {
    const seed = this.seedAt(key);
    if (seed?.content) return seed.content.value;
    return this.isInWhole(key) ? ownValue(this.seeds.get(undefined)?.content?.value, key) : seed?.offer?.();
  }
}
