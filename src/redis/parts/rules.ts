// A scope's runtime rules, a field each.

import { withPredicates, withRecipes } from '../../control/predicates';
import { disposableRules } from '../../control/runtime-rules';
import { sendable } from '../../control/transfer';
import { parseJson, stringifyJson } from '../../core/json';
import { CompiledRule } from '../../core/rules/rule';
import { RuleSet } from '../../core/rules/rule-set';
import type { Rule, When } from '../../core/rules/types';
import type { Changes, Part } from '../fields';
import { type Replica, randomName } from '../replica';

export interface StoredRule {
  id: string;
  rule: Rule;
  isRemote?: boolean;
}

interface Listed extends StoredRule {
  /** Lower is asked first. */
  order: number;
  isDisposable?: boolean;
}

/** Throws for a rule that holds code. */
export function storable<Value>(value: Value): Value {
  return sendable(
    withRecipes(value),
    'which cannot be shared through the store. Put the rule in mocks/rules/.',
  ) as Value;
}

export function storedRule({ rule, origin }: CompiledRule): StoredRule {
  return { id: origin.id, rule: storable(rule), isRemote: origin.isGuarded };
}

/** A rule whose file this replica lacks must fail its own requests, and no others. */
export function restoredRule(replica: Replica, { id, rule: stored, isRemote = false }: StoredRule): CompiledRule {
  const rule = { ...stored, when: withPredicates(stored.when) as When };
  try {
    return replica.compile(rule, id, isRemote);
  } catch (error) {
    const reply = (): never => {
      throw error;
    };
    return new CompiledRule({ ...rule, reply }, { id, bases: [], isGuarded: isRemote });
  }
}

export class SharedRules extends RuleSet implements Part {
  readonly letters = 'r';
  /** Of the fields that Redis has, or is about to get. */
  bytes = 0;
  private readonly byName = new Map<string, { compiled: CompiledRule; bytes: number }>();
  private readonly names = new WeakMap<CompiledRule, string>();
  private readonly unwritten = new Map<string, { compiled: CompiledRule; order: number } | undefined>();
  private lowestOrder = 0;

  constructor(private readonly replica: Replica) {
    super();
  }

  /** Undefined for a rule of the folder. */
  nameOf(rule: CompiledRule): string | undefined {
    return this.names.get(rule);
  }

  override prepend(rules: CompiledRule[]): void {
    // RuleSet's constructor calls this before our own fields exist.
    if (rules.length === 0) return;
    super.prepend(rules);
    this.lowestOrder -= rules.length;
    for (const [index, compiled] of rules.entries()) {
      const name = `r${randomName()}${randomName()}`;
      this.note(name, compiled, 0);
      this.unwritten.set(name, { compiled, order: this.lowestOrder + index });
    }
  }

  override drop(rule: CompiledRule): void {
    const name = this.names.get(rule) as string;
    this.dropNamed(name);
    this.unwritten.set(name, undefined);
  }

  collect(changes: Changes): void {
    for (const [name, added] of this.unwritten) {
      const { compiled, order } = added ?? {};
      const text =
        compiled &&
        stringifyJson({ ...storedRule(compiled), order, isDisposable: disposableRules.has(compiled) || undefined });
      changes.set(name, text);
      if (compiled) this.note(name, compiled, Buffer.byteLength(text as string));
      else changes.set(`u${name}`, undefined);
    }
    this.unwritten.clear();
  }

  apply(changes: Changes): void {
    const added: [order: number, CompiledRule][] = [];
    for (const [name, text] of changes) {
      this.dropNamed(name);
      if (text === undefined) continue;
      const listed = parseJson(text) as Listed;
      const compiled = restoredRule(this.replica, listed);
      if (listed.isDisposable) disposableRules.add(compiled);
      this.note(name, compiled, Buffer.byteLength(text));
      this.lowestOrder = Math.min(this.lowestOrder, listed.order);
      added.push([listed.order, compiled]);
    }
    // Whatever is new here is newer than all the rest.
    super.prepend(added.sort(([a], [b]) => a - b).map(([, compiled]) => compiled));
  }

  forget(): void {
    for (const name of this.byName.keys()) this.dropNamed(name);
    this.unwritten.clear();
  }

  private note(name: string, compiled: CompiledRule, bytes: number): void {
    this.names.set(compiled, name);
    this.byName.set(name, { compiled, bytes });
    this.bytes += bytes;
  }

  private dropNamed(name: string): void {
    const known = this.byName.get(name);
    if (!known) return;
    this.byName.delete(name);
    this.bytes -= known.bytes;
    super.drop(known.compiled);
  }
}
