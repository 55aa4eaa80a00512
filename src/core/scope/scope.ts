import { platform } from '../platform';
import type { CompiledRule } from '../rules/rule';
import { RuleSet } from '../rules/rule-set';
import type { Delay, Fault } from '../rules/types';
import type { Allowances } from './allowances';
import type { Budget } from './budget';
import { Account } from './budget';
import type { Connection, Message } from './connection';
import { Journal, type JournalEntry } from './journal';
import { Past } from './past';
import type { Breakpoint, Pause } from './pauses';
import type { Size } from './size';
import { NO_SIZE, plus, sizeOf } from './size';
import type { SavedState, Seed } from './state';
import { State, type StateAccess } from './state';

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
  recording?: { as?: string; mode?: 'capture' | 'record' } | null;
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
  fault?: Fault;
}

export const GOING_AWAY = 1001;

export const DEFAULT_SCOPE = 'default';

/** One client's private world on a shared server. */
export class Scope {
  /** Other processes have it too, and may be listening. */
  declare readonly isShared?: boolean;
  readonly journal: Journal;
  rules = new RuleSet();
  past = new Past();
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
  /** Called whenever the state or the scenario may have changed, for whoever saves them. */
  onChange: (() => void) | undefined;
  /** Requests under way, which keep it from expiring. */
  busy = 0;
  lastUsed = platform.dateNow();
  private uses = new WeakMap<CompiledRule, number>();
  private readonly stateBudgets: Budget[];
  private readonly rulesAccount: Account;

  constructor(
    readonly id: string,
    allowances: Allowances,
  ) {
    this.journal = new Journal(allowances.journals);
    this.stateBudgets = [allowances.newStateBudget(), allowances.states];
    this.rulesAccount = new Account([allowances.rules], () => {
      const { rules, breakpoints, overrides, attachments } = this;
      const kept = [...rules.all().map(({ rule }) => rule), ...breakpoints.map(({ matcher }) => matcher.when)];
      return weightOf([...kept, overrides.fallback?.rule, ...attachments.values()]);
    });
  }

  /** Call it before keeping rules, conditions or settings that a caller gave. */
  makeRoomFor(given: object[]): void {
    this.rulesAccount.reserve(weightOf(given));
  }

  /** Call it after removing some. */
  noteRemoval(): void {
    this.rulesAccount.isExact = false;
  }

  /** The scenario in force, given the config's. */
  scenarioOr(configured: string | undefined): string | undefined {
    return this.scenario === undefined ? configured : (this.scenario ?? undefined);
  }

  /** A read leaves nothing to save. */
  stateIn(scenario: string | undefined, seeds: Seed[], isRead = false): StateAccess {
    const state = this.states.get(scenario ?? '') ?? this.startState(scenario ?? '');
    state.sow(seeds);
    if (!isRead) this.onChange?.();
    return state;
  }

  /** In place of the one that this scenario has. */
  startState(scenario: string, saved?: SavedState): State {
    const state = new State([...this.stateBudgets], saved);
    this.states.get(scenario)?.close();
    this.states.set(scenario, state);
    return state;
  }

  restartState(scenario: string): void {
    this.startState(scenario);
  }

  /** In a shared scope: sends to the WebSockets on a path that other processes hold. */
  relay?(path: string, message: Message): void;

  usesOf(rule: CompiledRule): number {
    return this.uses.get(rule) ?? 0;
  }

  isSpent(rule: CompiledRule): boolean {
    return rule.rule.times !== undefined && this.usesOf(rule) >= rule.rule.times;
  }

  countUse(rule: CompiledRule, step: number): void {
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
    this.past = new Past();
    this.scenario = undefined;
    this.overrides = {};
    for (const state of this.states.values()) state.close();
    for (const map of [this.picks, this.routeOverrides, this.connections, this.states, this.attachments]) map.clear();
    this.rulesAccount.recount();
  }

  close(): void {
    this.emit({ type: 'close' });
    this.listeners.clear();
    this.reset();
    this.rulesAccount.close();
  }
}

/** What compiling adds to a rule, roughly. */
const COMPILED: Size = { bytes: 0, heap: 3000 };
const weights = new WeakMap<object, Size>();

function weightOf(kept: unknown[]): Size {
  return kept.reduce((sum: Size, item) => {
    if (typeof item !== 'object' || item === null) return sum;
    if (!weights.has(item)) weights.set(item, plus(sizeOf(item), COMPILED));
    return plus(sum, weights.get(item) as Size);
  }, NO_SIZE);
}
