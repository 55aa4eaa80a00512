import { IncomingMessage, type RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const WANTS_UPGRADE = Symbol('wants an upgrade');

/**
 * Node hands every request with an Upgrade header to the upgrade listener, with its body unread. Java's client and
 * curl offer `h2c` on ordinary requests, which must be answered as such.
 */
export class WebSocketAwareRequest extends IncomingMessage {
  declare [WANTS_UPGRADE]: boolean;

  get upgrade(): boolean {
    return this[WANTS_UPGRADE] && (this.method === 'CONNECT' || isWebSocketHandshake(this));
  }

  set upgrade(value: boolean) {
    this[WANTS_UPGRADE] = value;
  }
}

function isWebSocketHandshake({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket';
}

/** Gives a handshake a response object, so that it goes through the pipeline and can be refused like any request. */
export function handleUpgrade(req: IncomingMessage, socket: Socket, early: Buffer, handle: RequestListener): void {
  // Node takes its own error listener off such a socket.
  socket.on('error', () => socket.destroy());
  if (early.length > 0) socket.unshift(early);
  const res = new ServerResponse(req);
  res.shouldKeepAlive = false;
  try {
    res.assignSocket(socket);
  } catch {
    // Pipelined behind a request that is still being answered.
    socket.destroy();
    return;
  }
  socket.on('drain', () => res.emit('drain'));
  res.once('finish', () => socket.destroySoon());
  handle(req, res);
}
