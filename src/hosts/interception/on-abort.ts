import { addAbortListener } from 'node:events';

const listening = new WeakMap<AbortSignal, { listeners: Set<() => void>; own: Disposable }>();

/** One listener a signal, since Node warns of a leak where many calls share one. Gives the function that cancels. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  if (!listening.has(signal)) {
    const listeners = new Set<() => void>();
    const own = addAbortListener(signal, () => {
      for (const each of [...listeners]) each();
    });
    listening.set(signal, { listeners, own });
  }
  const { listeners, own } = listening.get(signal) as NonNullable<ReturnType<typeof listening.get>>;
  listeners.add(listener);
  return () => {
    if (!listeners.delete(listener) || listeners.size > 0) return;
    listening.delete(signal);
    own[Symbol.dispose]();
  };
}
