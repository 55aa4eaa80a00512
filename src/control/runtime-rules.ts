import { messageOf, UserError } from '../core/errors';
import { CompiledRule } from '../core/rules/rule';
import type { Rule } from '../core/rules/types';
import { nextId } from '../core/scope/ids';
import type { Scope } from '../core/scope/scope';
import { locateFile } from '../reply/file-places';
import type { Caller } from './operation';

/** Rules of clients that never delete what they have used up, since their own servers forget it. */
export const disposableRules = new WeakSet<CompiledRule>();

export function dropUsedUp(scope: Scope): void {
  scope.rules.remove((rule) => disposableRules.has(rule) && scope.isSpent(rule));
}

/** Compiles a valid rule that a caller gave at run time. */
export function compileRuntimeRule(
  { backend: { folder, config }, isRemote }: Omit<Caller, 'scope'>,
  rule: Rule,
  id = nextId('rule'),
): CompiledRule {
  const fileRoots = [config.fileRoots ?? []].flat();
  const roots = isRemote ? [folder.root.path, ...fileRoots] : undefined;
  const origin = {
    id,
    bases: roots ?? [folder.root.path, process.cwd(), ...fileRoots],
    roots,
    isGuarded: isRemote,
  };
  try {
    for (const reply of [rule.reply].flat())
      if (typeof reply !== 'function' && reply.file !== undefined) locateFile(reply.file, origin);
    return new CompiledRule(rule, origin);
  } catch (error) {
    throw error instanceof UserError ? error : new UserError(`Invalid rule: ${messageOf(error)}`);
  }
}

/** Adds all of them or none. */
export function addRuntimeRules({ backend, scope }: Caller, rules: CompiledRule[]): void {
  const cap = backend.config.limits.runtimeRules;
  if (scope.rules.size + rules.length > cap) dropUsedUp(scope);
  if (scope.rules.size + rules.length > cap) {
    throw new UserError(`A scope may have ${cap} rules, which is limits.runtimeRules. Remove some, or reset it.`, 429);
  }
  scope.makeRoomFor(rules.map(({ rule }) => rule));
  scope.rules.prepend(rules);
}
