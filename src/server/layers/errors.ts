import { originsAdvice } from '../../config/origins';
import { displayPath, FileError, messageOf, PrivateError, UserError } from '../../files/errors';
import { jsonOutgoing, type Outgoing } from '../../reply/outgoing';
import type { Exchange, Layer } from '../exchange';
import { respond } from '../respond';
import { endOfTurn } from '../turn';

/** Sends whatever the inner layers answered. Anything thrown becomes an error reply, never a 200. */
export const errors: Layer = async ({ exchange }, next) => {
  try {
    await next();
    await endOfTurn();
    const sending = exchange.hosted?.isPassedOn ? undefined : respond(exchange);
    if (sending) await sending;
  } catch (error) {
    // Middleware that trips over a reply which is not ours to give must not keep the host from giving it.
    if (!exchange.hosted?.isPassedOn) await respondWithError(exchange, error);
  }
  exchange.engine.finished(exchange);
};

async function respondWithError(exchange: Exchange, error: unknown): Promise<void> {
  const { res } = exchange.ctx;
  exchange.error = error;
  exchange.outgoing?.body.stream?.destroy();
  if (res.headersSent) {
    // Only a broken connection can still tell the client that the body is not whole.
    res.destroy();
    return;
  }
  // A host's own headers, such as CORS, are needed on an error too.
  for (const name of res.getHeaderNames()) if (!exchange.hosted || name.startsWith('content-')) res.removeHeader(name);
  if (res.req.httpVersionMajor < 2) res.statusMessage = '';
  exchange.ctx.respond = true;
  exchange.outgoing = errorOutgoing(error, exchange.stranger);
  try {
    await respond(exchange);
  } catch {
    res.destroy();
  }
}

interface HttpError {
  status: number;
  headers?: Record<string, string>;
}

/** What `ctx.throw()` makes. A failed call to some other server has a status too, but no `expose`. */
export function isHttpError(error: unknown): error is HttpError {
  const { status, expose } = (error ?? {}) as { status?: number; expose?: unknown };
  return typeof expose === 'boolean' && Number.isInteger(status) && Number(status) >= 300 && Number(status) < 600;
}

function errorOutgoing(error: unknown, stranger: string | undefined): Outgoing {
  const status = error instanceof UserError || isHttpError(error) ? error.status : 500;
  // What is wrong with the request itself, and what a mock throws on purpose, is for any page.
  if (stranger && !isHttpError(error) && (status >= 500 || error instanceof PrivateError))
    return jsonOutgoing(status, { error: `The mock failed, and its log says why. ${originsAdvice(stranger)}` });
  const message = messageOf(error);
  if (error instanceof FileError) {
    return jsonOutgoing(500, { error: message, file: displayPath(error.file), line: error.line, column: error.column });
  }
  if (error instanceof UserError) return jsonOutgoing(error.status, { error: message });
  if (!isHttpError(error)) return jsonOutgoing(500, { error: message });
  const headers = Object.entries(error.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
  return jsonOutgoing(error.status, { error: message }, Object.fromEntries(headers));
}
