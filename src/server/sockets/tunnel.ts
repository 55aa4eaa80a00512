import type { Duplex } from 'node:stream';
import type { HeaderMap } from '../../rules/types';
import type { Exchange } from '../exchange';
import { headerLines, takeSocket } from './accept';

/** Joins the client to a target that has accepted its handshake. The frames pass unread. */
export function tunnel(exchange: Exchange, target: Duplex, given: HeaderMap): void {
  const headers = { ...given, 'x-mihawk-source': 'proxy' };
  const client = takeSocket(exchange, headers);
  client.write(['HTTP/1.1 101 Switching Protocols', ...headerLines(headers), '\r\n'].join('\r\n'), 'latin1');
  target.on('error', () => client.destroy()).once('close', () => client.destroySoon());
  client.once('close', () => target.destroy());
  if (client.destroyed) target.destroy();
  client.pipe(target).pipe(client);
}
