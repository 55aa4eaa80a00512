import * as z from 'zod/mini';
import { UserError } from '../../core/errors';
import { type CompiledRule, ruleSchema } from '../../core/rules/rule';
import type { Rule } from '../../core/rules/types';
import { objectOf, text } from '../../core/rules/validate';
import { operation } from '../operation';
import { addRuntimeRules, compileRuntimeRule } from '../runtime-rules';
import { anId } from '../shapes';
import { describable } from '../transfer';

export interface ListedRule extends Rule {
  id: string;
  /** How often it has answered. */
  calls: number;
}

export const listRules = operation({
  method: 'GET',
  path: 'rules',
  summary: 'The runtime rules, in the order in which they are asked',
  output: z.array(z.looseObject({ id: z.string(), calls: z.number() })),
  run: ({ scope }): ListedRule[] =>
    scope.rules.all().map((compiled) => ({
      id: compiled.origin.id,
      ...(describable(compiled.rule) as Rule),
      calls: scope.usesOf(compiled),
    })),
});

export const addRules = operation({
  method: 'POST',
  path: 'rules',
  summary: 'Add a rule, or an array of them: all or nothing',
  input: z.union([ruleSchema, z.array(ruleSchema)], 'a rule such as {"when": {…}, "reply": {…}}, or a list of rules'),
  output: z.union([anId, z.array(anId)]),
  status: 201,
  run(caller, given: Rule | Rule[]): { id: string } | { id: string }[] {
    const rules = [given].flat().map((rule) => compileRuntimeRule(caller, rule));
    addRuntimeRules(caller, rules);
    const ids = rules.map(({ origin }) => ({ id: origin.id }));
    return Array.isArray(given) ? ids : (ids[0] as { id: string });
  },
});

export const removeRules = operation({
  method: 'DELETE',
  path: 'rules',
  summary: 'Remove every runtime rule, or those written with this path and method',
  input: objectOf({ path: text(), method: text() }),
  run({ scope }, { path, method }: { path?: string; method?: string }): void {
    const isMeant = ({ matcher, rule }: CompiledRule): boolean =>
      (path === undefined || rule.when?.path === path || matcher.route().path === path) &&
      (method === undefined || !!matcher.methods?.includes(method.toUpperCase()));
    if (scope.rules.remove(isMeant) > 0 || path === undefined) return;
    throw new UserError(`No runtime rule has the path "${path}"${method ? ` and the method ${method}` : ''}.`, 404);
  },
});

export const removeRule = operation({
  method: 'DELETE',
  path: 'rules/:id',
  summary: 'Remove one rule',
  input: objectOf({ id: text() }, ['id']),
  run({ scope }, { id }: { id: string }): void {
    const rules = scope.rules.withId(id);
    if (rules.length === 0) throw new UserError(`This scope has no rule "${id}".`, 404);
    for (const rule of rules) scope.rules.drop(rule);
  },
});
