// Timers that repeat end with the version of the module that started them.

import { promisify } from 'node:util';
import { clearInterval, nextTick, setInterval, setTimeout } from '../node/clock';

/** One run of one module. */
export class Lifetime {
  isReplaced = false;
  /** Requests and connections that this version is still serving. */
  users = 0;
  readonly importers = new Set<Lifetime>();

  get isOver(): boolean {
    return this.isReplaced && !this.isServing(new Set());
  }

  private isServing(seen: Set<Lifetime>): boolean {
    if (seen.has(this)) return false;
    seen.add(this);
    return this.users > 0 || [...this.importers].some((importer) => importer.isServing(seen));
  }
}

/** The module that is loading, or whose timer is running. A timeout that is set then is a part of some loop of its. */
let owner: Lifetime | undefined;

export function loadingAs(lifetime: Lifetime, run: () => void): void {
  const outer = owner;
  owner = lifetime;
  try {
    run();
  } finally {
    owner = outer;
  }
}

/** It lasts through the promises that the timer settles, which is how `for (;;) await sleep()` goes on. */
function enter(lifetime: Lifetime): void {
  owner = lifetime;
  void Promise.resolve().then(() => nextTick(() => (owner = undefined)));
}

const real = { ...(require('node:timers/promises') as typeof import('node:timers/promises')) };

type Start = (callback: (...parameters: unknown[]) => unknown, ...rest: unknown[]) => unknown;
type Wait = (...parameters: unknown[]) => Promise<unknown>;

/** `setTimeout` and `setInterval` for one module, in their global, `node:timers` and `node:timers/promises` forms. */
export function timersOf(lifetime: Lifetime): { plain: Record<'setTimeout' | 'setInterval', Start>; promised: object } {
  const bound =
    (name: 'setTimeout' | 'setInterval'): Start =>
    (callback, ...rest) => {
      const start = (name === 'setTimeout' ? setTimeout : setInterval) as Start;
      if (typeof callback !== 'function') return start(callback, ...rest);
      // A single timeout that a request has set, such as for a job's end, fires even after a save.
      const endsWith = owner ?? (name === 'setInterval' ? lifetime : undefined);
      const timer = start(
        function (this: unknown, ...parameters) {
          if (endsWith?.isOver) return clearInterval(timer as NodeJS.Timeout);
          enter(endsWith ?? lifetime);
          return callback.apply(this, parameters);
        },
        ...rest,
      );
      return timer;
    };

  const sleep = untilOver(real.setTimeout as Wait, lifetime);
  return {
    plain: {
      setTimeout: Object.assign(bound('setTimeout'), { [promisify.custom]: sleep }),
      setInterval: bound('setInterval'),
    },
    promised: {
      ...real,
      setTimeout: sleep,
      async *setInterval(...parameters: Parameters<typeof real.setInterval>) {
        for await (const value of real.setInterval(...parameters)) {
          if (lifetime.isOver) return;
          yield value;
        }
      },
    },
  };
}

export function untilOver(wait: Wait, lifetime: Lifetime): Wait {
  return (...parameters) => {
    const endsWith = owner;
    return wait(...parameters).then((value) => {
      if (endsWith?.isOver) return new Promise(() => {});
      enter(endsWith ?? lifetime);
      return value;
    });
  };
}
