import { setImmediate } from '../node/clock';

let ending: Promise<void> | undefined;

/**
 * Resolves once every request that is ready now has been read. Replies that go out back to back find their client
 * awake, and waking it for each one costs the kernel more than all that we do for a request.
 */
export function endOfTurn(): Promise<void> {
  ending ??= new Promise((resolve) =>
    setImmediate(() => {
      ending = undefined;
      resolve();
    }),
  );
  return ending;
}
