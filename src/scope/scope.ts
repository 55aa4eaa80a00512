import type { CompiledRule } from '../rules/rule';
import { RuleSet } from '../rules/rule-set';
import type { Delay } from '../rules/types';
import type { Connection } from './connection';
import { Journal, type JournalEntry, type JournalPool } from './journal';
import type { Breakpoint, Pause } from './pauses';
import { State } from './state';

export type ScopeEvent =
  /** `open`: a request is waiting or being streamed to. `request`: its reply is over. */
  | { type: 'open' | 'request'; entry: JournalEntry }
  | { type: 'pause'; pause: Pause }
  | { type: 'resume'; id: string }
  | { type: 'reload'; files: string[] }
  | { type: 'change'; operation: string }
  | { type: 'close' };

/** What a scope has in place of the config's. `null` is none, whatever the config says. */
export interface Overrides {
  delay?: Delay | null;
  fallback?: CompiledRule | null;
  recording?: { as?: string } | null;
}

export interface Pick {
  /** `GET /users` */
  route: string;
  suffix: string;
}

export interface RouteOverride {
  /** `GET /users` */
  route: string;
  delay?: number;
  status?: number;
}

const GOING_AWAY = 1001;

export const DEFAULT_SCOPE = 'default';

/** One client's private world on a shared server. */
export class Scope {
  readonly journal: Journal;
  rules = new RuleSet();
  /** Undefined until it is switched, when the config's applies. `null` is no scenario. */
  scenario: string | null | undefined;
  /** Variants picked by hand, by their route's place in the folder. */
  readonly picks = new Map<string, Pick>();
  /** By scenario; '' is none. */
  readonly states = new Map<string, State>();
  overrides: Overrides = {};
  /** Keyed as `picks` are. */
  readonly routeOverrides = new Map<string, RouteOverride>();
  readonly connections = new Set<Connection>();
  breakpoints: Breakpoint[] = [];
  readonly pauses = new Map<string, Pause>();
  /** What other layers keep for a scope, under keys of their own. A reset drops it. */
  readonly attachments = new Map<symbol, unknown>();
  readonly listeners = new Set<(event: ScopeEvent) => void>();
  /** Requests under way, which keep it from expiring. */
  busy = 0;
  lastUsed = Date.now();
  private uses = new WeakMap<CompiledRule, number>();

  constructor(
    readonly id: string,
    journals: JournalPool,
  ) {
    this.journal = new Journal(journals);
  }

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

  emit(event: ScopeEvent): void {
    for (const listener of this.listeners) listener(event);
  }

  /** Requests held by the removed breakpoints go on as normal. */
  removeBreakpoints(isRemoved: (breakpoint: Breakpoint) => boolean): number {
    const before = this.breakpoints.length;
    this.breakpoints = this.breakpoints.filter((breakpoint) => !isRemoved(breakpoint));
    for (const pause of this.pauses.values()) if (isRemoved(pause.breakpoint)) pause.resume({});
    return before - this.breakpoints.length;
  }

  reset(): void {
    this.removeBreakpoints(() => true);
    // They would go on with a state that is no longer the scope's.
    for (const connection of this.connections) connection.close(GOING_AWAY);
    this.journal.clear();
    this.rules = new RuleSet();
    this.uses = new WeakMap();
    this.scenario = undefined;
    this.overrides = {};
    for (const map of [this.picks, this.routeOverrides, this.connections, this.states, this.attachments]) map.clear();
  }

  close(): void {
    this.emit({ type: 'close' });
    this.listeners.clear();
    this.reset();
  }
}
