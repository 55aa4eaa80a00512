// Catches `http` and `https` where a request asks its agent for a socket.

import { AsyncLocalStorage } from 'node:async_hooks';
import http, { type ClientRequest, type RequestOptions } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import { CLIENT_HEADER, SCOPE_HEADER } from '../../control/paths';
import type { MemorySocket } from '../calls/memory-socket';
import { catchCall, scopeToPassTo } from './catcher';
import type { MemoryConnection } from './connections';
import { connectInMemory } from './connections';
import { replace } from './replace';

type AddRequest = (this: Agent, req: ClientRequest, options: RequestOptions, ...rest: unknown[]) => void;
type Agent = http.Agent & { addRequest: AddRequest; options?: object; keepAlive?: boolean };

const nodeAgent = http.Agent.prototype as Agent;
/** For each agent, one with the same settings whose sockets are in memory. */
const twins = new WeakMap<Agent, Agent>();
const ownAgents = new WeakSet<Agent>();
const connections = new WeakMap<object, MemoryConnection>();

export function patchHttp(): () => void {
  const undo = [replace(nodeAgent, 'addRequest', catching)];
  for (const client of [http, https])
    for (const name of ['request', 'get'] as const)
      undo.push(
        replace(
          client,
          name,
          (real) =>
            (...args: unknown[]) =>
              Reflect.apply(
                real,
                client,
                args.map((given) => withAgent(given, client)),
              ),
        ),
      );
  return () => {
    for (const unpatch of undo) unpatch();
  };
}

/** A request with a `createConnection` of its own has no agent, and some agents are not built on Node's. */
function withAgent(given: unknown, client: Pick<typeof http, 'Agent'>): unknown {
  const { agent, createConnection } = Object(given) as RequestOptions;
  if (agent === undefined && typeof createConnection === 'function') {
    const options = given as RequestOptions;
    const protocol = options.protocol ?? (client === http ? 'http:' : 'https:');
    const origin = originOf(protocol, options.hostname ?? options.host, options.port ?? options.defaultPort);
    if (!origin || !catchCall(origin)) return given;
    return { ...options, agent: Object.assign(new client.Agent(), { createConnection }) };
  }
  const { addRequest } = Object(agent) as Agent;
  if (typeof addRequest !== 'function' || addRequest === nodeAgent.addRequest) return given;
  const caught = catching((...args) => Reflect.apply(addRequest, agent, args));
  return { ...(given as object), agent: Object.create(agent as object, { addRequest: { value: caught } }) };
}

function catching(real: AddRequest): AddRequest {
  return function (req, options, ...rest) {
    const isOurs =
      ownAgents.has(this) || options.socketPath || req.method === 'CONNECT' || req.hasHeader(CLIENT_HEADER);
    const direct = isOurs ? undefined : originOf(req.protocol, options.host, options.port);
    // A client with a proxy puts the whole URL in the path.
    const origin = direct && /^https?:\/\//i.test(req.path) && URL.canParse(req.path) ? new URL(req.path) : direct;
    const passedScope = origin && scopeToPassTo(origin);
    if (passedScope && !req.headersSent && !req.hasHeader(SCOPE_HEADER)) req.setHeader(SCOPE_HEADER, passedScope);
    const caught = origin && catchCall(origin);
    if (!caught) return real.call(this, req, options, ...rest);
    const context = AsyncLocalStorage.snapshot();
    req.prependOnceListener('socket', (socket) => {
      const { headers: _, auth: __, signal: ___, timeout: ____, ...forRealCall } = options;
      Object.assign(connections.get(socket) as MemoryConnection, {
        caught,
        real: { ...forRealCall, protocol: req.protocol, agent: this },
      });
      (socket as MemorySocket).adopt(context);
    });
    // A twin's pool is by host and port, and an agent may serve both protocols.
    twinOf(this).addRequest(req, { ...options, protocol: req.protocol, localAddress: req.protocol });
  };
}

function twinOf(agent: Agent): Agent {
  let twin = twins.get(agent);
  if (twin) return twin;
  const { keepAlive, maxSockets, maxFreeSockets, maxTotalSockets } = agent;
  twin = new http.Agent({
    ...agent.options,
    keepAlive,
    maxSockets,
    maxFreeSockets,
    maxTotalSockets,
    proxyEnv: undefined,
  } as object) as Agent;
  twin.createConnection = ({ protocol, host, port, timeout }: RequestOptions) => {
    const connection = connectInMemory(originOf(protocol as string, host, port) as URL, {});
    connections.set(connection.socket, connection);
    return timeout ? connection.socket.setTimeout(timeout) : connection.socket;
  };
  ownAgents.add(twin);
  twins.set(agent, twin);
  return twin;
}

function originOf(protocol: string, given: string | null | undefined, port: RequestOptions['port']): URL | undefined {
  const host = given || 'localhost';
  const url = `${protocol}//${isIP(host) === 6 ? `[${host}]` : host}${port ? `:${port}` : ''}`;
  return /^https?:$/.test(protocol) && URL.canParse(url) ? new URL(url) : undefined;
}
