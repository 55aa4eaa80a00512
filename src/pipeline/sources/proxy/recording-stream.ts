import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import type { Outgoing } from '../../../core/reply/outgoing';
import type { EventPace } from '../../../core/rules/types';
import { decompress } from '../../../files/compression';
import { splitEvents } from '../../../formats/event-stream';
import { elapsed, wait } from '../../../node/clock';
import { withoutDigests } from '../../../upstream/recording/stable-headers';
import type { MockContext } from '../../context';
import { visitOf } from '../../context';

/** With no bytes, the reply was too large to keep. */
export type Save = (bytes?: Buffer, pace?: EventPace) => Promise<void>;

/**
 * Passes a reply on, and saves it before its last byte goes out, so that a client which has its reply finds the file.
 * One that is cut off is not saved. A subscription to events has no end to wait for, so its whole events are saved when
 * its client leaves.
 */
export function recordingStream(
  ctx: MockContext,
  reply: Readable,
  { length, isEvents }: { length?: number; isEvents: boolean },
  save: Save,
): Readable {
  const limit = visitOf(ctx).config.limits.recordingBytes;
  const chunks: Buffer[] = [];
  let [size, firstAt, lastAt, isSettled] = [0, 0, 0, false];
  const settle = async (keepOpen?: true): Promise<void> => {
    if (isSettled) return;
    isSettled = true;
    if (size > limit) await save();
    else if (!isEvents) await save(Buffer.concat(chunks));
    else {
      const text = Buffer.concat(chunks).toString();
      const events = splitEvents(text).slice(
        0,
        keepOpen && !/(\r\n|\n|\r(?!\n)){2}$/.test(text.slice(-4)) ? -1 : undefined,
      );
      const interval = Math.round((lastAt - firstAt) / Math.max(1, events.length - 1)) || undefined;
      if (events.length > 0 || !keepOpen) await save(Buffer.from(events.join('')), { interval, keepOpen });
    }
  };
  // Ahead of the listener that aborts the call, which would look like the target breaking off.
  if (isEvents)
    ctx.res.prependOnceListener('close', () => {
      if (reply.errored) return;
      if (ctx.method === 'GET') void settle(true);
      // The answer to a POST does end, and a client may leave as soon as it is told so.
      else if (/^data: ?\[DONE\]\s+$/m.test(String(chunks.at(-1)?.subarray(-40)))) void settle();
    });
  async function* copy(): AsyncGenerator<Buffer> {
    for await (const chunk of reply) {
      lastAt = elapsed();
      firstAt ||= lastAt;
      size += chunk.length;
      if (size <= limit) chunks.push(chunk);
      else chunks.length = 0;
      if (size === length) await settle();
      yield chunk;
    }
    await settle();
  }
  return Readable.from(copy(), { objectMode: false });
}

/** JSON that takes longer is a feed, which must not be held back. */
const LONGEST_HOLD_MS = 2000;

/** Holds a reply back until it is whole, to change its text. If that changes nothing, it goes on as it came. */
export async function withJsonChanged(
  { head, body }: Outgoing,
  limit: number,
  change: (text: string) => string,
): Promise<Outgoing> {
  const source = (body.stream as Readable)[Symbol.asyncIterator]();
  const chunks: Buffer[] = [];
  const patience = new AbortController();
  const tooLate = wait(LONGEST_HOLD_MS, patience.signal).then(
    () => undefined,
    () => undefined,
  );
  let [size, next] = [0, source.next()];
  let piece: IteratorResult<Buffer> | undefined;
  try {
    for (;;) {
      piece = body.length === undefined ? await Promise.race([next, tooLate]) : await next;
      if (!piece || piece.done || size > limit) break;
      size += piece.value.length;
      chunks.push(piece.value);
      next = source.next();
    }
  } catch {
    // The client gets what came, and then the break.
    piece = undefined;
  }
  patience.abort();
  if (!piece?.done) {
    next.catch(() => {});
    async function* rest(): AsyncGenerator<Buffer> {
      yield* chunks;
      for (let more = await next; !more.done; more = await source.next()) yield more.value;
    }
    return { head, body: { stream: Readable.from(rest(), { objectMode: false }), length: body.length } };
  }
  const bytes = Buffer.concat(chunks);
  const { 'content-encoding': coding, ...headers } = head.headers ?? {};
  const plain = await decompress(bytes, coding?.toString(), limit).catch(() => undefined);
  const text = plain && isUtf8(plain) ? plain.toString() : '';
  const changed = change(text);
  if (changed === text) return { head, body: { bytes } };
  return { head: { ...head, headers: withoutDigests(headers) }, body: { bytes: changed } };
}
