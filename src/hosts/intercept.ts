import type { Control } from '../control/types';
import { runWith } from './interception/catcher';
import { startCatching } from './interception/patches';
import type { InterceptOptions } from './interception/settings';
import { settingsFrom } from './interception/settings';
import { targetFor } from './interception/targets';

export type { InterceptOptions };

export interface Interception {
  /** Calls that `fn` makes, now or later, are answered in this scope. */
  run<Result>(scope: Control, fn: () => Result): Result;
  /** Stops catching calls, and breaks off those under way. */
  restore(): void;
}

/** Answers this process's outgoing calls from a mock, here or in another process, or from one of its scopes. */
export async function intercept(mock: Control, options: InterceptOptions = {}): Promise<Interception> {
  const settings = settingsFrom(options);
  const catcher = { settings, target: targetFor(mock, settings, 'intercept()') };
  return {
    restore: startCatching(catcher),
    run: (scope, fn) => runWith(catcher, targetFor(scope, settings, 'run()'), fn),
  };
}
