import { inProcess, type Transport } from '../control/transport';
import type { MockServer } from './server';

/** Reaches the default scope of a server in this process. */
export function localTransport(server: MockServer): Transport {
  const { engine } = server;
  return {
    ...inProcess(engine, engine.scopes.default, () => server.isClosed),
    get url() {
      return server.port.url;
    },
    openScope: () => scopeTransport(server),
    close: () => server.close(),
  };
}

/** A scope has a port of its own, since clients often drop a base path. */
async function scopeTransport(server: MockServer): Promise<Transport> {
  const { engine } = server;
  const scope = engine.scopes.create();
  const port = await server.openScopePort(scope.id).catch((error) => {
    engine.scopes.close(scope);
    throw error;
  });
  return {
    ...inProcess(engine, scope, () => server.isClosed),
    url: port.url,
    openScope: () => scopeTransport(server),
    async close() {
      engine.scopes.close(scope);
      await server.closeScopePort(port);
    },
  };
}
