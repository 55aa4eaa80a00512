import type { Caller } from '../control/operation';
import { addRuntimeRules, compileRuntimeRule } from '../control/runtime-rules';
import type { CompiledRule } from '../rules/rule';
import type { Rule } from '../rules/types';
import type { Scope } from '../scope/scope';

const queued = new WeakSet<CompiledRule>();
let lastPriority = 0;

/** Adds all or none, behind every earlier rule: in these protocols the oldest wins. */
export function enqueue(caller: Caller, rules: { id: string; rule: Rule }[]): void {
  const priority = --lastPriority;
  const compiled = rules.map(({ id, rule }) => compileRuntimeRule(caller, { ...rule, priority }, id));
  dropUsedUp(caller.scope);
  addRuntimeRules(caller, compiled);
  for (const rule of compiled) queued.add(rule);
}

/** These clients never delete what they have used up, since their own servers forget it. */
function dropUsedUp(scope: Scope): void {
  scope.rules.remove((rule) => queued.has(rule) && scope.isSpent(rule));
}
