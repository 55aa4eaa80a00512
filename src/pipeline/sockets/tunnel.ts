import type { Duplex } from 'node:stream';
import type { Outgoing } from '../../core/reply/outgoing';
import type { HeaderMap } from '../../core/rules/types';
import type { MockContext } from '../context';
import { headerLines, SWITCHED, takeSocket } from './accept';

/** Joins the client to a target that has accepted its handshake. The frames pass unread. */
export function tunnel(ctx: MockContext, target: Duplex, given: HeaderMap): Outgoing {
  const headers = { ...given, 'x-mihawk-source': 'proxy' };
  const client = takeSocket(ctx, 'proxy', headers);
  client.write(['HTTP/1.1 101 Switching Protocols', ...headerLines(headers), '\r\n'].join('\r\n'), 'latin1');
  target.on('error', () => client.destroy()).once('close', () => client.destroySoon());
  client.once('close', () => target.destroy());
  if (client.destroyed) target.destroy();
  client.pipe(target).pipe(client);
  return SWITCHED;
}
