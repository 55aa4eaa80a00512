import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import type { Socket } from 'node:net';
import type { Fault } from '../core/rules/types';

const HTTP2_INTERNAL_ERROR = 2;

/** Their replies never come, so a server that stops need not wait for them. */
export const hangingSockets = new WeakSet<Socket>();

/** The TCP socket under a TLS one. */
function beneath(socket: Socket): Socket {
  return (socket as Socket & { _parent?: Socket })._parent ?? socket;
}

/** Leaves a reply unfinished. HTTP/2 carries other requests on the same connection, so there one stream ends alone. */
export function breakOff(res: ServerResponse): void {
  const { stream } = res as unknown as Partial<Http2ServerResponse>;
  if (res.req.httpVersionMajor > 1) stream?.close(HTTP2_INTERNAL_ERROR);
  else res.socket?.end();
}

export function breakConnection(res: ServerResponse, fault: Exclude<Fault, 'truncate'>): void {
  const { socket } = res;
  if (socket && fault === 'hang') hangingSockets.add(beneath(socket));
  if (!socket || fault === 'hang') return;
  if (res.req.httpVersionMajor > 1) {
    breakOff(res);
    return;
  }
  if (fault === 'garbage') {
    socket.end(Buffer.from(Array.from({ length: 128 }, (_, index) => 0x80 + ((index * 73) % 0x80))));
    return;
  }
  try {
    // Only TCP can send a reset.
    beneath(socket).resetAndDestroy();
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
