import { inProcess, type Transport } from '../../control/transport';
import type { Control } from '../../control/types';
import { isLoopback } from '../../core/rules/loopback';
import type { Engine } from '../../pipeline/engine';
import type { MockServer } from './server';

const openTransports = new Map<Transport, MockServer>();

/** The engine behind a `Control`, if it is open and in this process. */
export function engineOf({ url, id }: Pick<Control, 'url' | 'id'>): Engine | undefined {
  for (const [transport, server] of openTransports)
    if (transport.url === url && transport.scopeId === id) return server.engine;
  return undefined;
}

/** True for the address of a server or a scope in this process, under any name of loopback. */
export function isLocalMock({ host, port }: URL): boolean {
  return [...openTransports.keys()].some(({ url }) => {
    // Every caught call asks, so most are told without parsing.
    if (!url.endsWith(`:${port}`) && !/:(80|443)$/.test(url)) return false;
    const own = new URL(url);
    return own.port === port && (own.host === host || isLoopback(host));
  });
}

function noteOpen(server: MockServer, transport: Transport): Transport {
  openTransports.set(transport, server);
  return transport;
}

/** Reaches the default scope of a server in this process. */
export function localTransport(server: MockServer): Transport {
  const { engine } = server;
  return noteOpen(server, {
    ...inProcess(engine, engine.store.default, () => server.isClosed),
    get url() {
      return server.port.url;
    },
    openScope: () => scopeTransport(server),
    close() {
      for (const [transport, owner] of openTransports) if (owner === server) openTransports.delete(transport);
      return server.close();
    },
  });
}

/** A scope has a port of its own, since clients often drop a base path. */
async function scopeTransport(server: MockServer): Promise<Transport> {
  const { engine } = server;
  const scope = await engine.store.create();
  const port = await server.openScopePort(scope.id).catch(async (error) => {
    await engine.store.close(scope);
    throw error;
  });
  const transport = noteOpen(server, {
    ...inProcess(engine, scope, () => server.isClosed),
    url: port.url,
    openScope: () => scopeTransport(server),
    async close() {
      openTransports.delete(transport);
      // Its port goes even where a shared store is away.
      const closing = server.isClosed ? undefined : engine.store.close(scope);
      await Promise.all([closing, server.closeScopePort(port)]);
    },
  });
  return transport;
}
