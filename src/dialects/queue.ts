import type { Caller } from '../control/operation';
import { addRuntimeRules, compileRuntimeRule, disposableRules, dropUsedUp } from '../control/runtime-rules';
import type { Rule } from '../core/rules/types';

/** Adds all or none, behind every earlier rule: in these protocols the oldest wins. */
export function enqueue(caller: Caller, rules: { id: string; rule: Rule }[]): void {
  const queued = caller.scope.rules.all().filter((rule) => disposableRules.has(rule));
  const priority = (queued.at(-1)?.rule.priority ?? 0) - 1;
  const compiled = rules.map(({ id, rule }) => compileRuntimeRule(caller, { ...rule, priority }, id));
  dropUsedUp(caller.scope);
  addRuntimeRules(caller, compiled);
  for (const rule of compiled) disposableRules.add(rule);
}
