// Only a folder that uses GraphQL has this in its bundle, and with it the graphql package.

import { buildSchema, type GraphQLSchema } from 'graphql';
import { SCOPE_HEADER } from '../../control/paths';
import { batch } from '../../core/graphql/batch';
import { fromSchema, operations } from '../../core/graphql/operations';
import type { GraphqlRuntime, InnerReply } from '../../core/graphql/runtime';
import { stringifyJson } from '../../core/json';
import type { Outgoing } from '../../core/reply/outgoing';
import type { Endpoint } from '../../core/routes/folder';
import { DEFAULT_SCOPE } from '../../core/scope/scope';
import { checkerWith } from '../../graphql/checker';
import { serveOperations } from '../../streams/operations';
import { Exchange } from './exchange';

const schemas = new WeakMap<Endpoint, GraphQLSchema>();

function runtimeFor(exchange: Exchange): GraphqlRuntime {
  return {
    bodyError: exchange.bodyError,
    isSubscriber: exchange.asking.inner?.isSubscriber === true,
    createsFiles: false,
    proxyMode: undefined,
    checkerFor(endpoint: Endpoint & { sdl?: string }) {
      if (endpoint.sdl && !schemas.has(endpoint))
        schemas.set(endpoint, buildSchema(endpoint.sdl, { assumeValid: true }));
      return checkerWith(schemas.get(endpoint), exchange.page.config.limits);
    },
    noteViolations: (violations) => void Object.assign(exchange.entry, { violations }),
    askInside: (params, socket) => askInside(exchange, params, socket),
  };
}

async function askInside(
  { page, asking, ctx, request, scope }: Exchange,
  body: unknown,
  socket: Parameters<GraphqlRuntime['askInside']>[1],
): Promise<InnerReply> {
  const headers = {
    ...socket?.headers,
    ...asking.headers,
    'content-type': 'application/json',
    ...(scope.id !== DEFAULT_SCOPE && { [SCOPE_HEADER]: scope.id }),
  };
  const state = socket ? { connectionParams: socket.connectionParams } : ctx.state;
  const url = new URL(request.url, request.origin.replace(/^ws/, 'http'));
  const inner = new Exchange(page, {
    ...asking,
    method: 'POST',
    url,
    headers,
    bytes: Buffer.from(stringifyJson(body)),
    inner: { body, state, isSubscriber: socket !== undefined },
  });
  const outgoing = (await inner.answer()).outgoing as Outgoing;
  return {
    request: inner.request,
    scope: inner.scope,
    source: inner.entry.source,
    outgoing,
    report: (error) => JSON.parse(String(inner.failure(error).body.bytes)).errors,
    end() {
      Object.assign(inner.entry, {
        status: outgoing.head.status ?? 200,
        replyHeaders: {},
        replyBody: outgoing.body.bytes,
      });
      inner.log();
      inner.announce('request');
    },
  };
}

export const withGraphql = { readers: [operations], later: [batch, fromSchema], runtimeFor, serveOperations };
