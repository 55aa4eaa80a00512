// The keys that a scope's states hold, in all its scenarios.

import type { Changes, Part } from '../fields';
import { Held } from './held';

export class States implements Part {
  readonly letters = 's';
  bytes = 0;
  private readonly byScenario = new Map<string, Map<string, Held>>();
  /** Each with whether it has been dropped. */
  private readonly unwritten = new Map<string, [Held, boolean]>();

  in(scenario: string): Map<string, Held> {
    if (!this.byScenario.has(scenario)) this.byScenario.set(scenario, new Map());
    return this.byScenario.get(scenario) as Map<string, Held>;
  }

  /** Call it before changing what it gives. */
  toChange(scenario: string, key: string): Held {
    const name = nameOf(scenario, key);
    let held = this.in(scenario).get(key);
    if (!held) {
      held = this.unwritten.get(name)?.[0] ?? new Held(name, key);
      this.in(scenario).set(key, held);
      this.bytes += held.bytes;
    }
    this.unwritten.set(name, [held, false]);
    held.revision = {};
    return held;
  }

  /** Notes that it holds about this much more, until it is written. */
  grow(held: Held, bytes: number): void {
    held.unwrittenBytes += bytes;
    this.bytes += bytes;
  }

  drop(scenario: string, key: string): void {
    const held = this.in(scenario).get(key);
    if (!held) return;
    this.in(scenario).delete(key);
    this.bytes -= held.bytes;
    this.unwritten.set(nameOf(scenario, key), [held, true]);
  }

  collect(changes: Changes): void {
    for (const [held, isDropped] of this.unwritten.values()) {
      const before = held.bytes;
      held.collect(changes, isDropped);
      if (!isDropped) this.bytes += held.bytes - before;
    }
    this.unwritten.clear();
  }

  apply(changes: Changes): void {
    const byName = new Map<string, Changes>();
    for (const [field, text] of changes) {
      const end = field.lastIndexOf(']') + 1;
      const name = field.slice(1, end);
      byName.set(name, (byName.get(name) ?? new Map()).set(field.slice(end), text));
    }
    for (const [name, own] of byName) {
      const [scenario, key] = JSON.parse(name) as [string, string];
      const known = this.in(scenario).get(key);
      const held = known ?? new Held(name, key);
      this.bytes -= known?.bytes ?? 0;
      held.apply(own);
      this.bytes += held.isStored ? held.bytes : 0;
      if (held.isStored) this.in(scenario).set(key, held);
      else this.in(scenario).delete(key);
    }
  }

  forget(): void {
    this.byScenario.clear();
    this.unwritten.clear();
    this.bytes = 0;
  }
}

function nameOf(scenario: string, key: string): string {
  return JSON.stringify([scenario, key]);
}
