import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import compose from 'koa-compose';
import { parseJson } from '../files/json';
import type { Engine } from './engine';
import type { LayerContext } from './exchange';
import { aliases } from './layers/aliases';
import { answer } from './layers/answer';
import { scenario } from './layers/scenario';
import { type NearMiss, nearMisses } from './sources/near-misses';

export interface DryRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string;
}

export interface Explanation {
  source: string | undefined;
  reasons: string[];
  near: NearMiss[];
  /** The 404's body, where nothing answers. */
  miss?: { create?: string; nearest: string[]; broken?: string[] };
}

/** Sends a request through the real sources, which only say what they would do. */
export async function dryRun(engine: Engine, { method, url, headers, body }: DryRequest): Promise<Explanation> {
  const socket = Object.defineProperty(new Socket(), 'remoteAddress', { value: '127.0.0.1' });
  const length = body === undefined ? {} : { 'content-length': String(Buffer.byteLength(body)) };
  const req = Object.assign(new IncomingMessage(socket), {
    method,
    url,
    headers: { ...headers, ...length },
    complete: true,
  });
  if (body) req.push(body);
  req.push(null);
  const exchange = engine.begin(req, new ServerResponse(req));
  const reasons: string[] = [];
  exchange.dryRun = { reasons };
  // The developer is asking, whatever host the URL names.
  exchange.isIntercepted = !headers.origin && !headers.referer && !headers['sec-fetch-site'];
  await compose<LayerContext>([scenario, aliases, answer])(exchange.ctx);
  const { source, outgoing, folder } = exchange;
  const middleware = folder.middleware.value?.file.label;
  if (middleware) reasons.push(`${middleware} runs first, and may change this`);
  const miss = outgoing?.body.bytes ? (parseJson(String(outgoing.body.bytes)) as Explanation['miss']) : undefined;
  return { source, reasons, near: await nearMisses(exchange), miss };
}
