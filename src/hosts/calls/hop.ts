// One more hop for a request that we have received: sends it on, and brings the reply back.

import * as http from 'node:http';
import type { Duplex, Readable } from 'node:stream';
import { setImmediate } from '../../node/clock';
import { forReal } from '../../node/for-real';
import { breakOff } from '../../reply/faults';

export interface Reached {
  reply: http.IncomingMessage;
  /** The connection, where the other side has switched protocols. */
  socket?: Duplex;
}

const PER_HOP = /^(:.*|connection|keep-alive|transfer-encoding|expect)$/i;

/** With names as they were spelt, and without those that hold for one connection only. */
export function endToEndHeaders({ rawHeaders }: Pick<http.IncomingMessage, 'rawHeaders'>): Record<string, string[]> {
  const headers = new Map<string, [string, string[]]>();
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const [name, value] = rawHeaders.slice(at, at + 2) as [string, string];
    if (PER_HOP.test(name)) continue;
    const [spelt, values] = headers.get(name.toLowerCase()) ?? [name, []];
    headers.set(name.toLowerCase(), [spelt, [...values, value]]);
  }
  return Object.fromEntries(headers.values());
}

/** Rejects with the network's error. The call ends when `res` closes. */
export function sendOn(
  { req, res, body }: { req: http.IncomingMessage; res: http.ServerResponse; body: Readable | Buffer },
  options: http.RequestOptions,
): Promise<Reached> {
  const client: Pick<typeof http, 'request'> = options.protocol === 'https:' ? require('node:https') : http;
  const { host, connection, 'transfer-encoding': coding } = req.headers;
  const given = Object.entries(endToEndHeaders(req)).filter(([name]) => name.toLowerCase() !== 'host');
  const headers = {
    ...Object.fromEntries(given),
    ...(host && { host }),
    // A parser before us may have changed the length.
    ...(Buffer.isBuffer(body)
      ? body.length > 0 && { 'content-length': body.length }
      : coding && { 'transfer-encoding': coding }),
    ...(isUpgrade(req) && { connection }),
    ...options.headers,
  };
  return new Promise((resolve, reject) => {
    const call = forReal(() => client.request({ ...options, method: req.method, headers }));
    call.on('error', reject).once('response', (reply) => resolve({ reply }));
    call.once('upgrade', (reply, socket, early) => {
      socket.on('error', () => socket.destroy()).unshift(early);
      resolve({ reply, socket });
    });
    let answer: http.IncomingMessage | undefined;
    call.once('response', (reply) => (answer = reply));
    if (res.destroyed) call.destroy();
    res.once('close', () => answer?.complete || call.destroy());
    if (isUpgrade(req)) call.end();
    else if (Buffer.isBuffer(body)) call.end(body);
    else body.pipe(call);
  });
}

/** Resolves when the reply is over. */
export function bringBack({ reply, socket }: Reached, res: http.ServerResponse): Promise<void> {
  const client = res.req.socket;
  if (socket) {
    const lines = reply.rawHeaders.map((text, at) => (at % 2 ? `${text}\r\n` : `${text}: `));
    client.write(`HTTP/1.1 101 ${reply.statusMessage}\r\n${lines.join('')}\r\n`, 'latin1');
    client.once('close', () => socket.destroy());
    socket.once('close', () => client.destroySoon());
    client.pipe(socket).pipe(client);
  } else {
    for (const [name, values] of Object.entries(endToEndHeaders(reply)))
      res.setHeader(name, values.length > 1 ? values : (values[0] as string));
    if (res.req.httpVersionMajor < 2) res.statusMessage = reply.statusMessage ?? '';
    res.sendDate = false;
    res.writeHead(reply.statusCode as number).flushHeaders?.();
    // What did arrive goes out first, as it would have without this hop.
    reply.on('error', () => setImmediate(() => breakOff(res))).pipe(res);
  }
  return new Promise((resolve) => (res.destroyed ? resolve() : res.once('close', resolve)));
}

function isUpgrade(req: http.IncomingMessage): boolean {
  return (req as { upgrade?: boolean }).upgrade === true;
}
