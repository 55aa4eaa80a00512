// Catches every copy of undici, Node's own too, where it connects. Each one says on these channels what it is doing.

import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import net, { type Socket } from 'node:net';
import tls from 'node:tls';
import { SCOPE_HEADER } from '../../control/paths';
import { UserError } from '../../core/errors';
import { nextTick } from '../../node/clock';
import { hostnameOf, portOf } from '../../upstream/address';
import type { Caught } from './catcher';
import { catchCall, scopeToPassTo } from './catcher';
import type { MemoryConnection } from './connections';
import { connectInMemory } from './connections';
import { replace } from './replace';

interface UndiciRequest {
  origin: string | URL;
  method: string;
  path: string;
  addHeader(name: string, value: string): void;
  headers: string | string[];
}

interface Message {
  request: UndiciRequest;
  socket: Socket;
  connectParams: { protocol: string; host: string; port: string };
}

interface Waiting {
  origin: URL;
  caught: Caught;
  context: ReturnType<typeof AsyncLocalStorage.snapshot>;
}

export function patchUndici(): () => void {
  /** Caught, and not yet written. */
  const waiting = new Map<UndiciRequest, Waiting>();
  const connections = new WeakMap<Socket, MemoryConnection>();
  let connecting: URL | undefined;
  const listeners: Record<string, (message: Message) => void> = {
    'undici:request:create'({ request }) {
      const given = /^https?:\/\//i.test(request.path) ? request.path : String(request.origin);
      if (request.method === 'CONNECT' || !URL.canParse(given)) return;
      const origin = new URL(given);
      const passedScope = scopeToPassTo(origin);
      if (passedScope && !String(request.headers).toLowerCase().includes(SCOPE_HEADER))
        request.addHeader(SCOPE_HEADER, passedScope);
      const caught = catchCall(origin);
      if (caught)
        waiting.set(request, { origin: new URL(request.origin), caught, context: AsyncLocalStorage.snapshot() });
    },
    'undici:request:error': ({ request }) => void waiting.delete(request),
    'undici:client:beforeConnect'({ connectParams: { protocol, host } }) {
      connecting = [...waiting.values()].find(
        ({ origin }) => origin.protocol === protocol && origin.host === host,
      )?.origin;
      if (connecting) nextTick(() => (connecting = undefined));
    },
    'undici:client:sendHeaders'({ request, socket }) {
      const call = waiting.get(request);
      waiting.delete(request);
      if (call && !connections.has(socket)) connections.set(socket, takeOver(socket, call.origin));
      const connection = connections.get(socket);
      if (!connection) return;
      connection.caught = call?.caught;
      connection.socket.adopt(call?.context);
    },
  };
  const catching = <Connect>(real: Connect): Connect =>
    ((...args: unknown[]) => {
      const [origin, options] = [connecting, Object(args[0])];
      connecting = undefined;
      if (!origin || options.host !== hostnameOf(origin) || options.socket)
        return Reflect.apply(real as () => void, undefined, args);
      const { session: _, ALPNProtocols: __, ...forRealCall } = options;
      const connection = connectInMemory(origin, { ...forRealCall, protocol: origin.protocol });
      connections.set(connection.socket, connection);
      return connection.socket;
    }) as Connect;
  const undo = [replace(net, 'connect', catching), replace(tls, 'connect', catching)];
  for (const [channel, listener] of Object.entries(listeners)) subscribe(channel, listener as () => void);
  return () => {
    for (const [channel, listener] of Object.entries(listeners)) unsubscribe(channel, listener as () => void);
    for (const unpatch of undo) unpatch();
  };
}

/** For a real connection that the client had open already. Nothing more is sent over it. */
function takeOver(real: Socket, origin: URL): MemoryConnection {
  const connection = connectInMemory(origin, {
    protocol: origin.protocol,
    host: hostnameOf(origin),
    port: portOf(origin),
  });
  const { socket } = connection;
  if ((real as tls.TLSSocket).alpnProtocol === 'h2')
    real.destroy(
      new UserError(`mihawk cannot catch a call on the HTTP/2 connection that was open to ${origin.host} already.`),
    );
  real.write = socket.write.bind(socket);
  real.once('close', () => socket.destroy());
  socket.unref().on('data', (chunk) => real.push(chunk));
  socket.on('drain', () => real.emit('drain')).on('error', (error) => real.destroy(error));
  socket.on('close', () => real.destroy());
  return connection;
}
