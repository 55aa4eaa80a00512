// How often each rule has answered. Redis counts, so that `times` holds for all replicas together.

import { describable } from '../../control/transfer';
import { stringifyJson } from '../../core/json';
import type { CompiledRule } from '../../core/rules/rule';
import { checksum } from '../../node/checksum';
import { nextTick } from '../../node/clock';
import { Batch } from '../batch';
import type { Argument } from '../connection';
import type { Changes, Fields, Part } from '../fields';
import { COUNT } from '../scope-scripts';
import type { SharedRules } from './rules';

const ofFolder = new WeakMap<CompiledRule, string>();

export class Uses implements Part {
  readonly letters = 'u';
  private readonly counts = new Map<string, number>();
  private readonly batch: Batch<Argument[], number[]>;

  constructor(
    fields: Fields,
    private readonly rules: SharedRules,
  ) {
    this.batch = new Batch(nextTick, (items) => fields.call(COUNT, items.flat()));
  }

  of(rule: CompiledRule): number {
    return this.counts.get(this.nameOf(rule)) ?? 0;
  }

  /** Gives the number of earlier uses, or undefined if none is left. */
  async count(rule: CompiledRule, step: 1 | -1): Promise<number | undefined> {
    const place = this.batch.size;
    const earlier = (await this.batch.add([this.nameOf(rule), step, rule.rule.times ?? 0]))[place] as number;
    return earlier < 0 ? undefined : earlier;
  }

  apply(changes: Changes): void {
    for (const [name, text] of changes) {
      if (text === undefined) this.counts.delete(name);
      else this.counts.set(name, Number(text));
    }
  }

  forget(): void {
    this.counts.clear();
  }

  /** A rule in a file is known by its place and its contents, so an edit starts its count again. */
  private nameOf(rule: CompiledRule): string {
    const own = this.rules.nameOf(rule);
    if (own) return `u${own}`;
    // A file outside the folder is named by its whole path, which may differ between replicas.
    const place = rule.origin.id.split('/').at(-1);
    if (!ofFolder.has(rule)) ofFolder.set(rule, `u${checksum(stringifyJson([place, describable(rule.rule)]), 20)}`);
    return ofFolder.get(rule) as string;
  }
}
