import type { IncomingMessage } from 'node:http';
import { FileError, UserError } from '../../files/errors';
import { DEFAULT_SCOPE } from '../../scope/scope';
import type { Engine } from '../../server/engine';
import type { Exchange } from '../../server/exchange';
import { isHttpError } from '../../server/layers/errors';
import { noteRequest } from '../../server/layers/journal';
import { callInMemory, webResponse } from './memory-call';
import type { Settings } from './settings';

export interface Target {
  engine: Engine;
  scopeId: string;
}

/** `broken` is the error of a connection, which each kind of client reports in its own way. */
export type Outcome =
  { response: Response; closed: Promise<unknown> } | { error: unknown } | { broken: unknown } | 'passthrough';

/** Takes a caught call through the pipeline. */
export async function answerCall(
  request: Request,
  target: Target,
  unmatched: Settings['unmatched'],
  signal: AbortSignal,
): Promise<Outcome> {
  // A copy, since the real call may yet need the body.
  const body = request.body ? Buffer.from(await request.clone().arrayBuffer()) : undefined;
  signal.throwIfAborted();
  let exchange: Exchange | undefined;
  let reply: IncomingMessage;
  try {
    reply = await callInMemory(request, body, signal, async (req, res) => {
      await target.engine.handle(req, res, (begun) => {
        exchange = begun;
        prepare(begun, target, unmatched);
      });
      if (!exchange?.hosted?.isPassedOn) return;
      if (!exchange.body.isTaken) await exchange.body.drain(exchange.config.limits.journalBodyBytes);
      noteRequest(exchange);
      res.destroy();
    });
  } catch (broken) {
    signal.throwIfAborted();
    return exchange?.hosted?.isPassedOn ? 'passthrough' : { broken };
  }
  if (exchange && hasFailed(exchange)) {
    reply.resume();
    const { error } = exchange;
    return { error: error instanceof FileError ? (error.cause ?? error) : error };
  }
  if (exchange?.source === undefined && exchange?.note?.startsWith('no mock') && reply.statusCode === 404)
    return { error: missError(request, exchange.note, Buffer.concat(await reply.toArray()).toString()) };
  return { response: webResponse(reply), closed: new Promise((resolve) => reply.once('close', resolve)) };
}

function prepare(exchange: Exchange, { scopeId }: Target, unmatched: Settings['unmatched']): void {
  exchange.isIntercepted = true;
  // In the default scope, a call may still name another by its header.
  if (scopeId !== DEFAULT_SCOPE) exchange.scopeOfPort = scopeId;
  if (unmatched === 'passthrough') exchange.hosted = { unmatched: 'next', control: false, undo: [] };
  const { config, request } = exchange;
  const fallback = typeof unmatched === 'object' ? unmatched : config.fallback;
  // With CORS on, any OPTIONS would get a 204 and never count as a miss.
  const cors = config.cors && request.headers.origin !== undefined;
  Object.assign(exchange, { config: { ...config, autoCreate: false, autoCreateMockLogicFile: false, cors, fallback } });
}

/** An error that stands for a status, as that of `ctx.throw(401)`, is a reply like any other. */
function hasFailed({ error, hasEnteredScope }: Exchange): boolean {
  if (error === undefined || isHttpError(error)) return false;
  return !hasEnteredScope || error instanceof FileError || !(error instanceof UserError);
}

function missError({ method, url }: Request, note: string, explanation: string): Error {
  const message = `mihawk caught ${method} ${url} and has ${note}. Add a file or a rule for it, or set "unmatched".`;
  return Object.assign(new Error(`${message}\n${explanation}`.trim()), { code: 'MIHAWK_UNMATCHED' });
}
