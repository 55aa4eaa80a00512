// Relays a caught call to a mihawk in another process. `relayed.ts` is the other end.

import { Agent, type RequestOptions } from 'node:http';
import type { LookupFunction } from 'node:net';
import { isIP } from 'node:net';
import { RELAYED_HEADER, SCOPE_HEADER, SCOPE_PATH } from '../../control/paths';
import { codeOf, UserError } from '../../core/errors';
import { parseJson, stringifyJson } from '../../core/json';
import { isLoopback } from '../../core/rules/loopback';
import { DEFAULT_SCOPE } from '../../core/scope/scope';
import type { Home } from '../../core/scope/scope-ids';
import { PATIENTLY } from '../../node/connecting';
import type { Arrival } from '../../pipeline/context';
import { hostnameOf } from '../../upstream/address';
import { bringBack, sendOn } from './hop';
import type { CallTarget } from './target';
import { isSecure } from './target';

/** In a reply: `passed`, or an error to reject the call with. */
export const OUTCOME_HEADER = 'x-mihawk-outcome';

export interface Relayed {
  isSecure: boolean;
  rejects: boolean;
  arrival: Arrival;
}

const agents = new Map<string, Agent>();

/** Whatever a resolver would say, and on either family. */
const loopbackOnly: LookupFunction = (_name, _options, done) =>
  done(null, [
    { address: '127.0.0.1', family: 4 },
    { address: '::1', family: 6 },
  ]);

export function urlOfHome({ port, isSecure: isHttps }: Home): string {
  return `${isHttps ? 'https' : 'http'}://localhost:${port}`;
}

/** `url` is a server's or a scope's, and `advice` says what to do if nothing is there. */
export function remoteTarget(url: string, advice = 'Is it running?', ownId?: string): CallTarget {
  const server = new URL(url);
  const [, inUrl] = server.pathname.split(SCOPE_PATH);
  const prefix = server.pathname.split(SCOPE_PATH)[0]?.replace(/\/+$/, '');
  return {
    async answer(exchange, scopeId = ownId ?? inUrl?.replace(/\/+$/, '')) {
      const { req, res, arrival, reject, body = req } = exchange;
      const relayed: Relayed = { isSecure: isSecure(req), rejects: reject !== undefined, arrival };
      const headers = {
        [RELAYED_HEADER]: encodeURIComponent(stringifyJson(relayed)),
        ...(scopeId && scopeId !== DEFAULT_SCOPE && { [SCOPE_HEADER]: scopeId }),
      };
      const reached = await sendOn(
        { req, res, body },
        { ...optionsFor(server), path: `${prefix}${req.url}`, headers },
      ).catch((error) => {
        // Any other error is a fault that the mock was asked for.
        if (!/^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E\w+UNREACH|EADDRNOTAVAIL)$/.test(codeOf(error) ?? ''))
          return exchange.fail(error);
        throw new UserError(`Cannot reach mihawk at ${url} (${codeOf(error)}). ${advice}`, 503);
      });
      if (!reached) return 'answered';
      const outcome = reached.reply.headers[OUTCOME_HEADER] as string | undefined;
      if (!outcome) await bringBack(reached, res);
      else reached.reply.on('error', () => {}).resume();
      if (outcome === 'passed') return 'passed';
      if (outcome) {
        const { message, ...properties } = parseJson(decodeURIComponent(outcome)) as { message: string };
        reject?.(Object.assign(new Error(message), properties));
      }
      return 'answered';
    },
  };
}

function optionsFor(server: URL): RequestOptions {
  const { protocol, port } = server;
  if (!agents.has(protocol)) {
    const Kind: typeof Agent = protocol === 'https:' ? require('node:https').Agent : Agent;
    // With a timeout, an idle connection is dropped before the server drops it.
    agents.set(protocol, new Kind({ keepAlive: true, timeout: 30_000 }));
  }
  const host = hostnameOf(server);
  return {
    ...{ protocol, host, port, agent: agents.get(protocol), maxHeaderSize: 128 * 1024 },
    // The Host header is the call's own, and so no name for the certificate.
    ...{ servername: isIP(host) ? '' : host, rejectUnauthorized: !isLoopback(server.host) },
    ...(host === 'localhost' && { lookup: loopbackOnly, autoSelectFamily: true, ...PATIENTLY }),
  };
}
