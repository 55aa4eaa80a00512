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
