import { Readable } from 'node:stream';
import type { EventPace } from '../../../core/rules/types';
import { splitEvents } from '../../../formats/event-stream';
import { elapsed } from '../../../node/clock';
import type { MockContext } from '../../context';
import { visitOf } from '../../context';

/** With no bytes, the reply was too large to keep. */
export type Save = (bytes?: Buffer, pace?: EventPace) => Promise<void>;

/**
 * Passes a reply on, and saves it before its last byte goes out, so that a client which has its reply finds the file.
 * One that is cut off is not saved. An event stream has no end to wait for, so its whole events are saved when its
 * client leaves.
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
  if (isEvents) ctx.res.prependOnceListener('close', () => void (reply.errored || settle(true)));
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
