import type { Control } from '../control/types';
import { UserError } from '../core/errors';
import type { CallTarget } from './interception/answer';
import { runWith, startCatching } from './interception/catcher';
import { type InterceptOptions, settingsFrom } from './interception/settings';
import { engineOf } from './port/local-transport';

export type { InterceptOptions };

export interface Interception {
  /** Calls that `fn` makes, now or later, are answered in this scope. */
  run<Result>(scope: Control, fn: () => Result): Result;
  /** Stops catching calls, and breaks off those under way. */
  restore(): void;
}

/** Answers this process's outgoing `fetch`, `http` and `https` calls from a mock, or from one of its scopes. */
export async function intercept(mock: Control, options: InterceptOptions = {}): Promise<Interception> {
  const catcher = { settings: settingsFrom(options), target: targetOf(mock, 'intercept()') };
  return {
    restore: startCatching(catcher),
    run: (scope, fn) => runWith(catcher, targetOf(scope, 'run()'), fn),
  };
}

function targetOf(mock: Control, caller: string): CallTarget {
  const engine = mock ? engineOf(mock) : undefined;
  if (engine) return { engine, scopeId: mock.id };
  throw new UserError(
    `${caller} needs an open mock in this process: the result of \`await startMihawk()\` or of its \`scope()\`.`,
  );
}
