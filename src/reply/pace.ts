import type { EventEmitter } from 'node:events';
import { clearTimeout, elapsed, setTimeout } from '../node/clock';

type Closable = EventEmitter & { destroyed: boolean };

const SLICES_PER_SECOND = 20;

/** Waits, but no longer than the client does. */
export function pause(milliseconds: number, connection: Closable): Promise<void> | undefined {
  if (milliseconds <= 0 || connection.destroyed) return undefined;
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      connection.off('close', end);
      resolve();
    };
    const timer = setTimeout(end, Math.ceil(milliseconds));
    connection.once('close', end);
  });
}

export async function* throttled(
  chunks: AsyncIterable<Buffer | string>,
  bytesPerSecond: number,
  connection: Closable,
): AsyncGenerator<Buffer> {
  const sliceSize = Math.ceil(bytesPerSecond / SLICES_PER_SECOND);
  let due = elapsed();
  for await (const chunk of chunks) {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    // A source that was idle has earned no burst.
    due = Math.max(due, elapsed() - 1000 / SLICES_PER_SECOND);
    for (let start = 0; start < bytes.length; start += sliceSize) {
      const slice = bytes.subarray(start, start + sliceSize);
      due += (slice.length / bytesPerSecond) * 1000;
      await pause(due - elapsed(), connection);
      yield slice;
    }
  }
}
