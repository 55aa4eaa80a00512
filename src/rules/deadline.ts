import { type Context, createContext, Script } from 'node:vm';
import { codeOf, UserError } from '../files/errors';

const DEADLINE_MS = 250;
let runner: { script: Script; context: Context } | undefined;

/**
 * Runs work that uses a pattern from the network. Such a pattern can backtrack for hours, and only the timeout of a
 * script can interrupt that.
 */
export function withinDeadline<Result>(pattern: string, work: () => Result): Result {
  runner ??= { script: new Script('work()'), context: createContext({}) };
  const { script, context } = runner;
  context.work = work;
  try {
    return script.runInContext(context, { timeout: DEADLINE_MS });
  } catch (error) {
    if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new UserError(`The pattern ${pattern} took over ${DEADLINE_MS} ms. Simplify it: nested repeats are slow.`);
  } finally {
    context.work = undefined;
  }
}

export type Guard = <Result>(work: () => Result) => Result;

/** For a pattern that is used again and again: once it has run out of time, it fails at once. */
export function guardFor(pattern: string): Guard {
  let failure: UserError | undefined;
  return (work) => {
    if (failure) throw failure;
    try {
      return withinDeadline(pattern, work);
    } catch (error) {
      if (error instanceof UserError) failure = error;
      throw error;
    }
  };
}
