import type { Awaitable } from '../platform';
import type { CompiledRule } from '../rules/rule';
import type { Scope } from './scope';

/**
 * Where scopes live. Whatever changes a scope goes through one of these methods, and each of them may wait, so that
 * several processes can share a store. Reading never waits: `open` gives the scope as it is at that moment.
 */
export interface Store {
  /** The scope that a request names, which comes into being on first use. */
  open(id: string): Awaitable<Scope>;
  /** One that lives until it is closed. An id that was closed or has expired may be taken again this way. */
  create(id?: string): Awaitable<Scope>;
  close(scope: Scope): Awaitable<void>;
  all(): Awaitable<Scope[]>;
  /** Keeps what `change` does to the scope's rules, scenario, settings or state, as one step. */
  edit<Result>(scope: Scope, change: () => Awaitable<Result>): Awaitable<Result>;
  /** Runs `work` once, with the scope's state as it is now, and keeps what it changes there. */
  withState<Result>(scope: Scope, work: () => Awaitable<Result>): Awaitable<Result>;
  /** Counts one use, and gives the number of earlier ones. Undefined if `times` has run out, whoever took the last. */
  takeUse(scope: Scope, rule: CompiledRule): Awaitable<number | undefined>;
  /** For a handler that passed its request on. */
  returnUse(scope: Scope, rule: CompiledRule): Awaitable<void>;
}
