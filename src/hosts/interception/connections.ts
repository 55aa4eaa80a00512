// Connections in memory, to a server that is a port's in all but listening. So a client cannot tell them apart.

import { createServer, type IncomingMessage, type RequestOptions, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { hostnameOf, portOf, splitAbsoluteUrl } from '../../upstream/address';
import { bringBack, sendOn } from '../calls/hop';
import { MemorySocket } from '../calls/memory-socket';
import { SERVER_OPTIONS } from '../port/port';
import { handleUpgrade } from '../port/upgrade';
import { answerCall } from './answer';
import type { Caught } from './catcher';

export interface MemoryConnection {
  socket: MemorySocket;
  /** The call that the client is about to write. Without one, that is a call for real. */
  caught?: Caught;
  /** How to make that call for real. */
  real: RequestOptions;
}

/** By the server's end. */
const connections = new Map<Socket, MemoryConnection>();
let server: Server | undefined;

export function connectInMemory(origin: URL, real: RequestOptions): MemoryConnection {
  const [socket, far] = MemorySocket.pair(portOf(origin), origin.protocol === 'https:');
  const connection = { socket: socket.open(hostnameOf(origin)), real };
  connections.set(far, connection);
  far.once('close', () => connections.delete(far));
  server ??= createServer(SERVER_OPTIONS, serve).on('upgrade', (req, end, early) =>
    handleUpgrade(req, end as Socket, early, serve),
  );
  server.emit('connection', far);
  return connection;
}

/** A client must not find one in its pool once nothing is caught. */
export function closeConnections(): void {
  for (const { socket } of connections.values()) socket.destroy();
}

async function serve(req: IncomingMessage, res: ServerResponse): Promise<void> {
  const { socket, caught, real } = connections.get(req.socket) as MemoryConnection;
  const fail = (error: Error): void => socket.fail(error);
  const abandon = (): void => {
    connections.delete(req.socket);
    socket.abandon();
  };
  const path = req.url as string;
  // A client with a proxy puts the whole URL here.
  if (/^https?:\/\//i.test(path) && URL.canParse(path)) {
    const { origin, path: rest } = splitAbsoluteUrl(path);
    Object.assign(req.socket, { encrypted: origin.protocol === 'https:' });
    [req.url, req.headers.host] = [rest, origin.host];
  }
  const body = caught?.settings.unmatched === 'passthrough' ? copyOfBody(req) : req;
  if (caught && !(await answerCall(caught, req, res, { fail, abandon }))) return void (body === req || body.resume());
  req.resume();
  await sendOn({ req, res, body }, { ...real, path }).then((reached) => bringBack(reached, res), fail);
}

/** The mocks may read the body before it turns out that none of them answers. */
function copyOfBody(req: IncomingMessage): Readable {
  const copy = new Readable({ read() {} });
  const { push } = req;
  req.push = (chunk) => {
    copy.push(chunk);
    return push.call(req, chunk);
  };
  return copy;
}
