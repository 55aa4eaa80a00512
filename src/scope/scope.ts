import type { CompiledRule } from '../rules/rule';
import { State } from './state';

/** One client's private world on a shared server. */
export class Scope {
  /** Undefined until it is switched, when the config's applies. `null` is no scenario. */
  scenario: string | null | undefined;
  /** By scenario; '' is none. */
  readonly states = new Map<string, State>();
  private uses = new WeakMap<CompiledRule, number>();

  constructor(readonly id: string) {}

  /** The scenario in force, given the config's. */
  scenarioOr(configured: string | undefined): string | undefined {
    return this.scenario === undefined ? configured : (this.scenario ?? undefined);
  }

  stateIn(scenario: string | undefined): State {
    let state = this.states.get(scenario ?? '');
    if (!state) {
      state = new State();
      this.states.set(scenario ?? '', state);
    }
    return state;
  }

  usesOf(rule: CompiledRule): number {
    return this.uses.get(rule) ?? 0;
  }

  isSpent(rule: CompiledRule): boolean {
    return rule.rule.times !== undefined && this.usesOf(rule) >= rule.rule.times;
  }

  countUse(rule: CompiledRule, step: 1 | -1): void {
    this.uses.set(rule, Math.max(0, this.usesOf(rule) + step));
  }
}
