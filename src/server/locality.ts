import type { IncomingMessage } from 'node:http';
import { isLoopback } from '../rules/loopback';

export function isLocalPeer(req: IncomingMessage): boolean {
  return isLoopback(req.socket.remoteAddress);
}

/** False when a page from elsewhere made the browser send this. */
export function hasLocalOrigin({ headers: { origin } }: IncomingMessage): boolean {
  return origin === undefined || isLoopback(origin.replace(/^https?:\/\//, ''));
}
