import { createClient, type SubscribePayload } from 'graphql-ws';
import { WebSocket } from 'ws';
import type { JsonObject } from '../core/json';
import type { HeaderMap } from '../core/rules/types';
import type { Destination, Plan } from './plan';

/** The events of one subscription at the real backend, over a socket of its own. */
export function subscribeAt(
  { origin, path }: Destination,
  { insecure }: Plan,
  given: HeaderMap,
  payload: SubscribePayload,
  connectionParams: JsonObject | undefined,
): AsyncIterable<unknown> {
  const headers = Object.fromEntries(Object.entries(given).filter(([name]) => !name.startsWith('content-')));
  class WithHeaders extends WebSocket {
    constructor(url: string, protocol: string) {
      super(url, protocol, { headers, rejectUnauthorized: !insecure });
    }
  }
  const url = origin.origin.replace(/^http/, 'ws') + path;
  return {
    [Symbol.asyncIterator]: () =>
      createClient({ url, webSocketImpl: WithHeaders, connectionParams, retryAttempts: 0 }).iterate(payload),
  };
}
