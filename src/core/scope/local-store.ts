import { type Awaitable, andThen } from '../platform';
import type { CompiledRule } from '../rules/rule';
import type { Scope } from './scope';

/** What a store does where a scope is its own record, and nothing has to wait. */
export abstract class LocalStore {
  edit<Result>(scope: Scope, change: () => Awaitable<Result>): Awaitable<Result> {
    return andThen(change(), (result) => {
      scope.noteRemoval();
      scope.onChange?.();
      return result;
    });
  }

  withState<Result>(_scope: Scope, work: () => Result): Result {
    return work();
  }

  takeUse(scope: Scope, rule: CompiledRule): number | undefined {
    if (scope.isSpent(rule)) return undefined;
    scope.countUse(rule, 1);
    return scope.usesOf(rule) - 1;
  }

  returnUse(scope: Scope, rule: CompiledRule): void {
    scope.countUse(rule, -1);
  }
}
