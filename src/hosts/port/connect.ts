import { type IncomingMessage, type RequestListener, STATUS_CODES } from 'node:http';
import { connect, type Socket } from 'node:net';
import { requireAccess } from '../../control/access';
import { messageOf, UserError } from '../../core/errors';
import { hostMatches } from '../../core/rules/matcher';
import { connectingTo } from '../../node/connecting';
import type { Engine } from '../../pipeline/engine';
import { hostnameOf, portOf } from '../../upstream/address';
import { unreachable } from '../../upstream/client';
import { ANY_HOST, isForwardProxy, proxyEntries } from '../../upstream/plan';
import { intercept } from './decrypt';

const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';
const CONNECT_TIMEOUT_MS = 30_000;

/** Answers a CONNECT (RFC 9110 §9.3.6). The requests inside go to `handle`, unless the host is to be tunnelled. */
export async function answerConnect(engine: Engine, req: IncomingMessage, handle: RequestListener): Promise<void> {
  const { config, log } = engine;
  const { socket, url: authority = '' } = req;
  try {
    if (!isForwardProxy(config)) throw new UserError(`This is no forward proxy. Start it with --proxy '*'.`, 403);
    requireAccess(req, config, { checksPage: false });
    if (!/^[^/?#\\@]+:\d+$/.test(authority) || !URL.canParse(`https://${authority}`))
      throw new UserError('CONNECT needs a host and a port, such as api.test:443.', 400);
    const target = new URL(`https://${authority}`);
    const host = `${target.hostname}:${portOf(target)}`;
    if (![config.proxyTunnel ?? []].flat().some((pattern) => hostMatches(pattern.toLowerCase(), host))) {
      socket.write(ESTABLISHED);
      return intercept(engine, socket, target, handle);
    }
    const options = proxyEntries(config)
      .map((entry) => entry.options)
      .find(({ target, mode }) => target === ANY_HOST && mode !== 'off');
    if (!options) throw new UserError(`${host} is in "proxyTunnel", but in mode off nothing is forwarded.`, 403);
    await tunnel(socket, target, options.timeout ?? CONNECT_TIMEOUT_MS);
  } catch (error) {
    log.warn(`CONNECT ${authority}: ${messageOf(error)}`);
    refuse(socket, error);
  }
}

function tunnel(client: Socket, target: URL, timeout: number): Promise<void> {
  return new Promise((resolve, reject) => {
    if (client.destroyed) return resolve();
    const server = connect({
      host: hostnameOf(target),
      port: portOf(target),
      allowHalfOpen: true,
      timeout,
      ...connectingTo(target.host),
    });
    client.once('close', () => server.destroy());
    server.once('timeout', () => server.destroy(new Error(`no connection within ${timeout} ms`)));
    server.on('error', (error) => reject(unreachable(target, error)));
    server.once('connect', () => {
      server.setTimeout(0).setNoDelay();
      server.on('error', () => client.destroy());
      client.write(ESTABLISHED);
      client.pipe(server).pipe(client);
      resolve();
    });
  });
}

function refuse(socket: Socket, error: unknown): void {
  const status = error instanceof UserError ? error.status : 500;
  const body = JSON.stringify({ error: messageOf(error) });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'content-type: application/json',
    `content-length: ${Buffer.byteLength(body)}`,
    'connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}
