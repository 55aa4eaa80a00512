import { blame } from '../code/stack';
import { mergeHeads, NO_BODY, type Outgoing } from '../core/reply/outgoing';
import { EVENT_STREAM_TYPE } from '../core/rules/media-types';
import { canonicalPath } from '../core/rules/url-path';
import { formatEvent } from '../formats/event-stream';
import { playedAfter } from '../streams/event-file';
import { EventStream } from '../streams/events';
import type { MockContext } from './context';
import { visitOf } from './context';
import { scopeOf } from './layers/scope';

/** Turns an event source, or an event file's text, into a stream that Control can push to. */
export function openEvents(ctx: MockContext, { head, body: { events } }: Outgoing): Outgoing {
  const [{ request }, scope, { config, server }] = [ctx, scopeOf(ctx), visitOf(ctx)];
  const path = canonicalPath(request.path);
  const cap = config.limits.streamBufferBytes;
  let stream: EventStream;
  if (events && 'text' in events) {
    const lastId = request.headers['last-event-id'] as string | undefined;
    const played = playedAfter(events.text, lastId && Buffer.from(lastId, 'latin1').toString(), head.pace);
    // 204 is how a server tells EventSource not to come back.
    if (!played) return { head: { ...head, status: 204 }, body: NO_BODY };
    stream = new EventStream(path, played, String, cap);
  } else {
    const { source, file } = events as { source: AsyncIterable<unknown>; file?: string };
    stream = new EventStream(path, () => source, formatEvent, cap, file ? (error) => blame(error, file) : undefined);
  }
  scope.connections.add(stream);
  stream.once('close', () => scope.connections.delete(stream));
  stream.once('overflow', () => {
    server.log.warn(
      `Cut off a client of ${path}: it left over ${cap} bytes unread, which is limits.streamBufferBytes.`,
    );
    ctx.res.destroy();
  });
  return {
    head: mergeHeads({ headers: { 'cache-control': 'no-cache' } }, head),
    body: { type: EVENT_STREAM_TYPE, stream },
  };
}
