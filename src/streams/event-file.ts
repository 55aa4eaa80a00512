// Playing an `.sse` file.

import { delayOf } from '../core/reply/outgoing';
import type { EventPace } from '../core/rules/types';
import { idOfEvent, splitEvents } from '../formats/event-stream';
import { wait } from '../node/clock';

export type EventSource = (signal: AbortSignal) => AsyncIterable<unknown>;

/** The events that come after `lastId`, or all if it has no such id. Undefined if there is nothing left to send. */
export function playedAfter(
  text: string,
  lastId: string | undefined,
  { interval, repeat, keepOpen }: EventPace = {},
): EventSource | undefined {
  const all = splitEvents(text);
  const rest = lastId === undefined ? all : all.slice(all.findLastIndex((event) => idOfEvent(event) === lastId) + 1);
  if (rest.length === 0 && !repeat && !keepOpen) return undefined;
  return async function* (signal) {
    let isFirst = true;
    for (let events = rest; events.length > 0 || (repeat && all.length > 0); events = repeat ? all : []) {
      for (const event of events) {
        const gap = isFirst ? 0 : delayOf({ delay: interval });
        if (gap > 0) await wait(gap, signal);
        isFirst = false;
        yield event;
      }
    }
    if (keepOpen && !signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
  };
}
