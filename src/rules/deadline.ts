import { type Context, createContext, Script } from 'node:vm';
import { codeOf, UserError } from '../files/errors';

const DEADLINE_MS = 250;
/** For all the patterns that one request is held against. */
const SHARED_DEADLINE_MS = 1000;
/** Below this, the time is that of starting the script. */
const SLOW_MS = 2;
let spentMs = 0;
let runner: { script: Script; context: Context } | undefined;

class SlowPatternError extends UserError {}

/**
 * Runs work that uses a pattern from the network. Such a pattern can backtrack for hours, and only the timeout of a
 * script can interrupt that.
 */
export function withinDeadline<Result>(pattern: string, work: () => Result): Result {
  if (spentMs > SHARED_DEADLINE_MS) {
    throw new UserError(
      `Patterns such as ${pattern} took over ${SHARED_DEADLINE_MS} ms together. Simplify or remove some.`,
    );
  }
  runner ??= { script: new Script('work()'), context: createContext({}) };
  const { script, context } = runner;
  context.work = work;
  const start = performance.now();
  try {
    return script.runInContext(context, { timeout: DEADLINE_MS });
  } catch (error) {
    if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new SlowPatternError(
      `The pattern ${pattern} took over ${DEADLINE_MS} ms. Simplify it: nested repeats are slow.`,
    );
  } finally {
    context.work = undefined;
    spend(performance.now() - start);
  }
}

/** The count lasts until the running code gives way, so that no request pays for another's. */
function spend(milliseconds: number): void {
  if (milliseconds < SLOW_MS) return;
  if (spentMs === 0) void Promise.resolve().then(() => (spentMs = 0));
  spentMs += milliseconds;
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
      if (error instanceof SlowPatternError) failure = error;
      throw error;
    }
  };
}
