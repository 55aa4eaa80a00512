import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Fault } from '../core/rules/types';

export function breakConnection({ socket }: ServerResponse, fault: Exclude<Fault, 'truncate'>): void {
  if (!socket || fault === 'hang') return;
  if (fault === 'garbage') {
    socket.end(Buffer.from(Array.from({ length: 128 }, (_, index) => 0x80 + ((index * 73) % 0x80))));
    return;
  }
  try {
    // Only TCP can send a reset, so under TLS it is the socket beneath that must.
    ((socket as Socket & { _parent?: Socket })._parent ?? socket).resetAndDestroy();
  } catch {
    socket.destroy();
  }
}

/** Half of a body of known length, or half of the first chunk of any other. */
export async function* firstHalf(chunks: AsyncIterable<Buffer | string>, length: number): AsyncGenerator<Buffer> {
  let left = Math.floor(length / 2);
  for await (const chunk of chunks) {
    const bytes = Buffer.from(chunk);
    if (Number.isNaN(left)) left = Math.floor(bytes.length / 2);
    yield bytes.subarray(0, left);
    left -= bytes.length;
    if (left <= 0) return;
  }
}
