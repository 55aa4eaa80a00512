// This replica's copy of one scope's fields. Each reply from Redis brings it up to date.

import { ScopeError } from '../core/errors';
import type { Argument, Script } from './connection';
import type { ScopeKind } from './registry';
import { keysOf, type Replica } from './replica';

/** The new text of each field, or `undefined` for one that has gone. */
export type Changes = Map<string, string | undefined>;

/** Turns some of the fields into what a scope holds, and back. */
export interface Part {
  /** The first letters of its fields' names. */
  readonly letters: string;
  apply(changes: Changes): void;
  /** Everything is about to be applied again. */
  forget(): void;
  /** Adds what this replica has changed under the lease. */
  collect?(changes: Changes): void;
}

type News = [epoch: string, kind: ScopeKind, isAll: number, texts: string[], removed: string[]];

/** How much a fetch that has failed is taken to be, so that one which was only too large gets through next time. */
const RETRY_BYTES = 20_000_000;

export class AbsentScope extends ScopeError {
  constructor(
    id: string,
    readonly hasExisted: boolean,
  ) {
    super(`The scope "${id}" was closed or has expired, and its rules and state are gone. Use a new id.`, 410);
  }
}

export class Fields {
  readonly keys: string[];
  parts: Part[] = [];
  kind: ScopeKind | undefined;
  /** Goes up whenever the copy can no longer be trusted. */
  doubts = 0;
  private readonly texts = new Map<string, string>();
  private epoch = '';
  private version = 0;
  private isSpoilt = false;
  private hasFailed = false;

  constructor(
    private readonly replica: Replica,
    private readonly scopeId: string,
  ) {
    this.keys = keysOf(replica, scopeId);
  }

  /** For when this replica has changed its copy, and Redis has not kept that. */
  spoil(): void {
    this.isSpoilt = true;
    this.doubt();
  }

  /** The next reply brings everything. */
  doubt(): void {
    this.epoch = '';
    this.doubts++;
  }

  get isTrusted(): boolean {
    return this.epoch !== '';
  }

  get size(): number {
    return this.texts.size;
  }

  textOf(name: string): string | undefined {
    return this.texts.get(name);
  }

  /** Gives the script's result, once its news is applied. `then` runs before any later reply is. */
  async call<Result>(script: Script, given: Argument[] = [], then?: (result: Result) => void): Promise<Result> {
    const { doubts, epoch, version } = this;
    const [all, expected] = [[epoch, version as Argument].concat(given), this.hasFailed ? RETRY_BYTES : 0];
    const reply = await this.replica.connection
      .run<number | [number, News, Result]>(script, this.keys, all, expected)
      .catch((error) => {
        this.hasFailed = true;
        throw error;
      });
    this.hasFailed = false;
    if (typeof reply === 'number') throw new AbsentScope(this.scopeId, reply === 1);
    if (doubts === this.doubts) {
      this.apply(reply[1]);
      this.version = reply[0];
      then?.(reply[2]);
    }
    return reply[2];
  }

  /** Redis has kept these, which the parts hold already. */
  noteWritten(changes: Changes, isWipe: boolean): void {
    if (isWipe) {
      // What needs no lease may have come in since the parts were emptied, and the wipe has taken that too.
      const unleased = this.parts.filter((part) => !part.collect);
      this.tell(unleased, new Map([...this.texts.keys()].map((name) => [name, undefined])));
      this.texts.clear();
    }
    for (const [name, text] of changes) {
      if (text === undefined) this.texts.delete(name);
      else this.texts.set(name, text);
    }
  }

  private apply([epoch, kind, isAll, texts, removed]: News): void {
    [this.epoch, this.kind] = [epoch, kind];
    if (!isAll && texts.length === 0 && removed.length === 0) return;
    if (isAll && this.isSpoilt) {
      this.texts.clear();
      for (const part of this.parts) part.forget();
      this.isSpoilt = false;
    }
    const changes: Changes = new Map();
    for (const name of isAll ? this.texts.keys() : removed) if (this.texts.has(name)) changes.set(name, undefined);
    for (let at = 0; at < texts.length; at += 2) {
      const [name, text] = [texts[at] as string, texts[at + 1] as string];
      if (this.texts.get(name) === text) changes.delete(name);
      else changes.set(name, text);
    }
    this.noteWritten(changes, false);
    this.tell(this.parts, changes);
  }

  private tell(parts: Part[], changes: Changes): void {
    try {
      for (const part of parts) {
        const own = [...changes].filter(([name]) => part.letters.includes(name[0] as string));
        if (own.length > 0) part.apply(new Map(own));
      }
    } catch (error) {
      this.spoil();
      throw error;
    }
  }
}

export function asArguments(changes: Changes): string[] {
  return [...changes].flatMap(([name, text]) => [name, text ?? '']);
}
