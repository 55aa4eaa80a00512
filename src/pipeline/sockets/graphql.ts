// Operations over a WebSocket, with the subprotocol graphql-transport-ws.

import { GraphQLError, parse } from 'graphql';
import { makeServer, type SubscribePayload } from 'graphql-ws';
import { blame } from '../../code/stack';
import type { Call } from '../../core/call';
import { UserError } from '../../core/errors';
import { askedBy } from '../../core/graphql/asked';
import { endpointAt } from '../../core/graphql/endpoint';
import type { Result } from '../../core/graphql/result';
import { isPlainObject, type JsonObject } from '../../core/json';
import type { Outgoing } from '../../core/reply/outgoing';
import type { Endpoint } from '../../core/routes/folder';
import type { SocketConnection } from '../../streams/socket';
import { eventsOf, Subscription } from '../../streams/subscription';
import { callOf } from '../call';
import { contextOf, visitOf } from '../context';
import { askInside } from '../inner-request';
import { failureOf } from '../layers/errors';
import { resultTextOf } from '../sources/graphql/batch';
import { read } from '../sources/graphql/reading';
import { resultOf } from '../sources/graphql/result';
import { withWholeBody } from '../whole-body';
import { accept } from './accept';

const PROTOCOL = 'graphql-transport-ws';
/** The library runs a document, and all that it needs to know of ours is that it gives events. */
const STAND_IN = parse('subscription { events }');

export function openGraphqlSocket(call: Call): Promise<Outgoing> {
  const head = { headers: { 'sec-websocket-protocol': PROTOCOL } };
  return accept(call, { source: 'graphql', file: undefined, head, isCarrier: true }, (client) => {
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
  });
}

function errorOf({ message, ...rest }: NonNullable<Result['errors']>[number]): GraphQLError {
  return Object.assign(new GraphQLError(String(message)), { toJSON: () => ({ message, ...rest }) });
}

/** Clients put their credentials in `connection_init`, as a browser cannot give a socket headers. */
function headersIn(params: JsonObject | undefined): object {
  const given = Object.entries({ ...params, ...(isPlainObject(params?.headers) && params.headers) });
  const usable = given.filter(
    ([name, value]) =>
      /^(authorization|x-(?!mihawk|forwarded)[\w-]+)$/i.test(name) &&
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
): Promise<Subscription | NonNullable<Result['errors']>> {
  const outer = contextOf(call);
  const { server } = visitOf(outer);
  outer.state.connectionParams = connectionParams;
  const {
    ctx,
    outcome,
    outgoing: given,
    end,
  } = await askInside(outer, payload, { headers: headersIn(connectionParams), isSubscriber: true });
  const outgoing = given.body.events
    ? given
    : await withWholeBody(given, call.settings.limits.recordingBytes).catch((error) => failureOf(ctx, error));
  const { head, body } = outgoing;
  const source = outcome.by?.source;
  if (head.fault && head.fault !== 'hang') client.socket.terminate();
  if ((head.status ?? 200) >= 300 || source === 'graphql') {
    end(outgoing);
    return JSON.parse(resultTextOf(outgoing)).errors;
  }
  const asked = askedBy(ctx.request);
  const isSubscription = asked?.kind === 'subscription';
  const { prepared } = read(callOf(ctx), endpointAt(call.folder, outer.path) as Endpoint) ?? {};
  const finish = (event: unknown): Result =>
    isSubscription && source !== 'proxy' ? resultOf(call, prepared, event, source).result : (event as Result);
  const report = (error: unknown): Result => {
    if (Array.isArray(error)) return { errors: error };
    const file = body.events && 'file' in body.events ? body.events.file : undefined;
    const blamed = file && !(error instanceof UserError) ? blame(error, file) : error;
    server.log.error(blamed);
    return { errors: JSON.parse(String(failureOf(ctx, blamed).body.bytes)).errors };
  };
  const subscription = new Subscription(client, asked, (signal) => eventsOf(outgoing, signal), { finish, report });
  if (isSubscription) subscription.join(call.scope.connections);
  end(outgoing);
  return subscription;
}
