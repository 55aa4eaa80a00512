import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Control } from '../control/types';
import type { Arrival } from '../pipeline/context';
import { createOverlay, type MiddlewareOptions } from './overlay-options';

interface WithMock {
  /** Controls these mocks. Its `close()` releases them. */
  mock: Control;
}

export type ConnectMiddleware = (req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void) => void;

interface HostContext {
  req: IncomingMessage;
  res: ServerResponse;
  request: object;
  respond?: boolean;
}

/** Lays the mocks over a Connect or Express app. */
export function middleware(options: MiddlewareOptions = {}): ConnectMiddleware & WithMock {
  const overlay = createOverlay(options);
  const handle: ConnectMiddleware = (req, res, next) =>
    void overlay.serve(req, res, { parsed: parsedBy(req, req) }).then((isAnswered) => isAnswered || next(), next);
  return Object.assign(handle, { mock: overlay.mock });
}

/** Lays the mocks over a Koa app. */
export function koaMiddleware(
  options: MiddlewareOptions = {},
): ((ctx: HostContext, next: () => Promise<unknown>) => Promise<void>) & WithMock {
  const overlay = createOverlay(options);
  const handle = async (ctx: HostContext, next: () => Promise<unknown>): Promise<void> => {
    if (await overlay.serve(ctx.req, ctx.res, { parsed: parsedBy(ctx.req, ctx.request) })) ctx.respond = false;
    else await next();
  };
  return Object.assign(handle, { mock: overlay.mock });
}

/** A body parser that ran earlier has left nothing in the stream. */
function parsedBy(req: IncomingMessage, holder: object): Arrival['parsed'] {
  if (!req.readableEnded) return undefined;
  const { body, rawBody, files } = holder as NonNullable<Arrival['parsed']>;
  return { body, rawBody, files };
}
