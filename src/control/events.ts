import type { ScopeEvent } from '../core/scope/scope';
import { describeBriefly, describeEntry, type LoggedRequest } from '../store/logged-request';
import type { Caller } from './operation';
import { describePause, type PausedRequest } from './operations/breakpoints';

/** What `on()` and `GET events` deliver, by name. */
export interface ControlEvents {
  /** Its reply is over. */
  request: LoggedRequest;
  /** It is paused or delayed, or its reply is being streamed. A `request` event follows. */
  open: LoggedRequest;
  pause: PausedRequest;
  resume: { id: string };
  reload: { files: string[] };
  /** Something was changed through control. */
  change: { operation: string };
}

export const EVENT_NAMES: (keyof ControlEvents)[] = ['request', 'open', 'pause', 'resume', 'reload', 'change'];

export type EventListener = (name: keyof ControlEvents, data: unknown) => void;

/** Delivers a scope's events in order. Returns the function that stops it. */
export function subscribe(
  caller: Caller,
  deliver: EventListener,
  { onClose, isBrief }: { onClose?(): void; isBrief?: boolean } = {},
): () => void {
  const { listeners } = caller.scope;
  let queue = Promise.resolve();
  const listener = (event: ScopeEvent): void => {
    if (event.type === 'close') {
      void queue.then(onClose);
      return;
    }
    const described = isBrief && 'entry' in event ? describeBriefly(event.entry) : dataOf(caller, event);
    const delivery = queue.then(() => described);
    // Apart from the queue, so that a listener that throws is reported as unhandled and stops no other.
    void delivery.then((data) => listeners.has(listener) && deliver(event.type, data));
    queue = delivery.then(() => {});
  };
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

async function dataOf(caller: Caller, event: ScopeEvent): Promise<unknown> {
  if ('entry' in event) return describeEntry(event.entry, caller.backend.config);
  if ('pause' in event) return describePause(caller, event.pause);
  const { type: _, ...data } = event;
  return data;
}
