import type { JsonObject } from '../json';
import type { Awaitable } from '../platform';
import type { CompiledRule } from '../rules/rule';
import type { JournalEntry } from './journal';
import type { Scope } from './scope';
import type { Seed } from './state';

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
  /** Those that this process holds. */
  all(): Scope[];
  /** Keeps what `change` does to the scope's rules, scenario, settings or state, as one step. */
  edit<Result>(scope: Scope, change: () => Awaitable<Result>): Awaitable<Result>;
  /** Runs our own `work` on the state as it is now, and keeps what it changes. It may be started again before that. */
  withState<Result>(scope: Scope, work: () => Awaitable<Result>): Awaitable<Result>;
  /** Counts one use, and gives the number of earlier ones. Undefined if `times` has run out, whoever took the last. */
  takeUse(scope: Scope, rule: CompiledRule): Awaitable<number | undefined>;
  /** For a handler that passed its request on. */
  returnUse(scope: Scope, rule: CompiledRule): Awaitable<void>;
  readonly shared?: Sharing;
}

/** The state, lent to user code. */
export interface Loan {
  readonly isUsed: boolean;
  /** `incoming` is what the code is likely to add. */
  take(incoming?: unknown): JsonObject;
  /** Throws if the code has taken the state past a limit. */
  end(): void;
  /** With a shared store, the code must run inside this. */
  around?<Result>(work: () => Awaitable<Result>): Promise<Result>;
}

export interface Borrower {
  request: { scenario: string | undefined };
  folder: { seeds(scenario: string | undefined): Seed[] };
}

export interface UserFunction {
  code: (...parameters: never[]) => unknown;
  /** Which of its arguments is the toolkit. */
  toolkitAt: number;
}

/** What a store needs besides, where other processes use it too. */
export interface Sharing {
  readonly name: string;
  readonly isReady: boolean;
  start(): Promise<void>;
  end(): Promise<void>;
  /** The scopes of all processes. */
  list(): Promise<{ id: string; requests: number }[]>;
  /** Undefined for code that cannot get at the state. */
  lend(scope: Scope, borrower: Borrower, code: UserFunction): Loan | undefined;
  /** Resolves once every process would find the entry in the journal. */
  keep(scope: Scope, entry: JournalEntry, isOver: boolean): Promise<unknown> | undefined;
  /** Fetches what only control reads: the journal, and which clients are still there. */
  refresh(scope: Scope): Promise<void>;
  /** Resolves once the others have been told all that this process has to tell. */
  settle(scope: Scope): Promise<void>;
  /** The files and rules that have answered anywhere. */
  noteUsed(name: string): Promise<unknown>;
  used(): Promise<string[]>;
}
