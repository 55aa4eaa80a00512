// Operations over a WebSocket, with the subprotocol graphql-transport-ws.

import { GraphQLError, parse } from 'graphql';
import { makeServer, type SubscribePayload } from 'graphql-ws';
import type { Call } from '../core/call';
import { resultOf } from '../core/graphql/as-result';
import { askedBy } from '../core/graphql/asked';
import { resultTextOf } from '../core/graphql/batch';
import type { Result } from '../core/graphql/result';
import type { Errors } from '../core/graphql/runtime';
import { isPlainObject, type JsonObject } from '../core/json';
import type { SocketConnection } from './socket';
import { eventsOf, Subscription } from './subscription';

/** The library runs a document, and all that it needs to know of ours is that it gives events. */
const STAND_IN = parse('subscription { events }');

export function serveOperations(call: Call, client: SocketConnection): void {
  const { socket } = client;
  const server = makeServer({
    async onSubscribe({ connectionParams }, _id, payload) {
      const started = await start(call, client, payload, connectionParams);
      return Array.isArray(started) ? started.map(errorOf) : ({ document: STAND_IN, contextValue: started } as never);
    },
    subscribe: ({ contextValue }) => contextValue as never,
    // The library would take a mock's errors for those of the graphql package.
    onNext: (_context, _id, _payload, _args, result) => result as never,
    jsonMessageReplacer: (_key, value) => (typeof value === 'bigint' ? String(value) : value),
  });
  const closed = server.opened(
    {
      protocol: socket.protocol,
      send: (text) => (socket.readyState === socket.OPEN ? socket.send(text) : undefined),
      close: (code, reason) => socket.close(code, reason?.slice(0, 100)),
      onMessage: (take) => void socket.on('message', (bytes) => take(String(bytes))),
    },
    undefined,
  );
  socket.once('close', (code, reason) => closed(code, String(reason)));
}

function errorOf({ message, ...rest }: Errors[number]): GraphQLError {
  return Object.assign(new GraphQLError(String(message)), { toJSON: () => ({ message, ...rest }) });
}

/** Clients put their credentials in `connection_init`, as a browser cannot give a socket headers. */
function headersIn(params: JsonObject | undefined): object {
  const given = Object.entries({ ...params, ...(isPlainObject(params?.headers) && params.headers) });
  const usable = given.filter(
    ([name, value]) =>
      /^(authorization|x-(?!mihawk-(?!scope$|scenario$)|forwarded)[\w-]+)$/i.test(name) &&
      typeof value === 'string' &&
      /^[ -~]*$/.test(value),
  );
  return Object.fromEntries(usable.map(([name, value]) => [name.toLowerCase(), value]));
}

/** Gives the events of an operation, or the errors that keep it from starting. */
async function start(
  call: Call,
  client: SocketConnection,
  payload: SubscribePayload,
  connectionParams: JsonObject | undefined,
): Promise<Subscription | Errors> {
  const socket = { headers: headersIn(connectionParams), connectionParams };
  const { request, scope, source, outgoing, report: tell, end } = await call.runtime.graphql.askInside(payload, socket);
  const { head } = outgoing;
  if (head.fault && head.fault !== 'hang') client.socket.terminate();
  if ((head.status ?? 200) >= 300 || source === 'graphql') {
    end();
    return JSON.parse(resultTextOf(outgoing)).errors;
  }
  const asked = askedBy(request);
  const isSubscription = asked?.kind === 'subscription';

  const finish = (event: unknown): Result =>
    isSubscription && source !== 'proxy' ? resultOf(asked, event, source).result : (event as Result);
  // A backend's own errors come as a list.
  const report = (error: unknown): Result => ({ errors: Array.isArray(error) ? error : tell(error) });
  const subscription = new Subscription(client, asked, (signal) => eventsOf(outgoing, signal), { finish, report });
  if (isSubscription) subscription.join(scope.connections);
  end();
  return subscription;
}
