import { type Context, createContext, Script } from 'node:vm';
import { codeOf, PrivateError } from '../core/errors';
import { elapsed } from './clock';

export interface Deadline {
  ms: number;
  /** For all the patterns that one request is held against. */
  sharedMs: number;
}

const BACKTRACKING: Deadline = { ms: 250, sharedMs: 1000 };
/** Below this, the time is that of starting the script. */
const SLOW_MS = 2;

let spentMs = 0;
let runner: { script: Script; context: Context } | undefined;

export class SlowPatternError extends PrivateError {}

/**
 * Runs work that uses a pattern from the network. Such a pattern can backtrack for hours, and only the timeout of a
 * script can interrupt that. What counts is processor time, so on a busy machine the work may be run again.
 */
export function withinDeadline<Result>(pattern: string, work: () => Result, { ms, sharedMs } = BACKTRACKING): Result {
  if (spentMs > sharedMs)
    throw new SlowPatternError(
      `Patterns such as ${pattern} took over ${sharedMs} ms together. Simplify or remove some.`,
    );
  runner ??= { script: new Script('work()'), context: createContext({}) };
  const { script, context } = runner;
  for (let timeout = ms + 10; ; timeout *= 2) {
    const usedMs = processorClock();
    context.work = work;
    try {
      return script.runInContext(context, { timeout });
    } catch (error) {
      if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      if (usedMs() >= ms)
        throw new SlowPatternError(`The pattern ${pattern} took over ${ms} ms. Simplify it: nested repeats are slow.`);
    } finally {
      context.work = undefined;
      spend(usedMs());
    }
  }
}

function processorClock(): () => number {
  const [start, before] = [elapsed(), process.cpuUsage()];
  return () => {
    const { user, system } = process.cpuUsage(before);
    // Other threads are counted too, and Windows counts in coarse steps.
    return Math.min((user + system) / 1000, elapsed() - start);
  };
}

/** The count lasts until the running code gives way, so that no request pays for another's. */
function spend(milliseconds: number): void {
  if (milliseconds < SLOW_MS) return;
  if (spentMs === 0) void Promise.resolve().then(() => (spentMs = 0));
  spentMs += milliseconds;
}
