import { wait } from '../../../node/clock';

/** Of `node:timers/promises`. */
export async function setTimeout<Value>(
  milliseconds = 1,
  value?: Value,
  options?: { signal?: AbortSignal },
): Promise<Value | undefined> {
  await wait(milliseconds, options?.signal);
  return value;
}
