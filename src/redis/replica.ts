import type { Limits } from '../core/limits';
import type { CompiledRule } from '../core/rules/rule';
import type { Rule } from '../core/rules/types';
import type { Connection, Reporter } from './connection';
import type { Registry } from './registry';
import { SCOPE_KEYS } from './scope-scripts';

/** What the store needs of its server. */
export interface Host {
  readonly log: Reporter;
  limits(): Limits;
  /** As control compiles a rule, but with this replica's files. */
  compile(rule: Rule, id: string, isRemote: boolean): CompiledRule;
}

/** This process, among those that share the store. */
export interface Replica extends Host {
  readonly id: string;
  readonly connection: Connection;
  readonly registry: Registry;
  /** By the token of each lease that is waited for: what to call when its turn has come. */
  readonly turns: Map<string, () => void>;
}

export function keysOf({ connection }: Replica, scopeId: string): string[] {
  return SCOPE_KEYS.map((name) => `${connection.address.prefix}{${scopeId}}:${name}`);
}

/** A scope's channel says only that there is something new to fetch. */
export function channelOf({ connection }: Replica, scopeId: string, about: 'fields' | 'journal'): string {
  return `${connection.address.prefix}{${scopeId}}:${about}`;
}

/** Each replica listens to its own, and to that of `all`. */
export function inboxOf({ connection }: Replica, replicaId: string): string {
  return `${connection.address.prefix}inbox:${replicaId}`;
}

export function randomName(): string {
  return Math.random().toString(36).slice(2, 10).padEnd(8, '0');
}
