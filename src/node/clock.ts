// Real timers and time, whatever a test in this process has put in their place.
import timers from 'node:timers';

/** A fake that is in place already keeps what it replaced on its clock. */
function real<Value>(given: Value, name: string): Value {
  return (given as { clock?: Record<string, Value> }).clock?.[`_${name}`] ?? given;
}

export const setTimeout = real(timers.setTimeout, 'setTimeout');
export const clearTimeout = real(timers.clearTimeout, 'clearTimeout');
export const setInterval = real(timers.setInterval, 'setInterval');
export const clearInterval = real(timers.clearInterval, 'clearInterval');
export const setImmediate = real(timers.setImmediate, 'setImmediate');
export const nextTick = real(process.nextTick, 'nextTick');
export const dateNow = real(Date, 'Date').now;
const { uptime } = process;
/** Milliseconds since some start, which never jump. */
export const elapsed = (): number => uptime() * 1000;

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Rejects once `signal` is aborted. */
export function wait(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      if (signal?.aborted) reject(signal.reason);
      else resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener('abort', end);
  });
}
