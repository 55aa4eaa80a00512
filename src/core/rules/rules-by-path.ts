// The rules of a set whose path looks like a slip for a request's. It is built at the set's first miss.

import { nearest } from '../nearest';
import { Spellings } from '../spellings';
import type { CompiledRule } from './rule';
import type { RuleSet, RuleWatcher } from './rule-set';

const pathOf = ({ matcher }: CompiledRule): string => matcher.route().path;

class RulesByPath implements RuleWatcher {
  readonly rules = new Map<string, Set<CompiledRule>>();
  readonly spellings: Spellings;

  constructor(all: CompiledRule[]) {
    for (const rule of all) this.enter(rule);
    this.spellings = new Spellings([...this.rules.keys()]);
  }

  added(rule: CompiledRule): void {
    if (this.enter(rule).size === 1) this.spellings.add(pathOf(rule));
  }

  dropped(rule: CompiledRule): void {
    const same = this.rules.get(pathOf(rule));
    if (!same?.delete(rule) || same.size > 0) return;
    this.rules.delete(pathOf(rule));
    this.spellings.delete(pathOf(rule));
  }

  private enter(rule: CompiledRule): Set<CompiledRule> {
    const same = this.rules.get(pathOf(rule)) ?? new Set();
    this.rules.set(pathOf(rule), same.add(rule));
    return same;
  }
}

/** One rule for each of the nearest paths, of those that `counts`. */
export function rulesSpeltLike(sets: RuleSet[], path: string, counts: (rule: CompiledRule) => boolean): CompiledRule[] {
  const byPath = new Map<string, CompiledRule>();
  for (const set of sets) {
    set.watcher ??= new RulesByPath(set.all());
    const { rules, spellings } = set.watcher as RulesByPath;
    for (const text of spellings.near(path)) {
      const rule = [...(rules.get(text) ?? [])].findLast(counts);
      if (rule) byPath.set(text, rule);
    }
  }
  return nearest(path, byPath.keys(), 2).map((text) => byPath.get(text) as CompiledRule);
}
