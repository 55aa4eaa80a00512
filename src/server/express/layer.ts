import type { Next } from 'koa';
import { messageOf, UserError } from '../../files/errors';
import { setOwn } from '../../files/json';
import { statusOnContext } from '../context-reply';
import type { Layer, LayerContext } from '../exchange';
import { isHttpError } from '../layers/errors';
import { ExpressReply } from './reply';
import { extendRequest, takeRedefined } from './request';

type ExpressFunction = (...parameters: never[]) => unknown;

/** Runs `(req, res, next)` middleware, with the parts of Express's request and response that mocks use. */
export function fromExpress(handler: ExpressFunction): Layer {
  return (ctx, next) => run(ctx, next, handler);
}

/** For `(error, req, res, next)`. */
export function withErrorHandler(earlier: Layer, handler: ExpressFunction): Layer {
  return async (ctx, next) => {
    let hasPassed = false;
    const onward = (): Promise<unknown> => {
      hasPassed = true;
      return next();
    };
    try {
      await earlier(ctx, onward);
    } catch (error) {
      await run(ctx, hasPassed ? () => Promise.reject(error) : next, handler, originals.get(Object(error)) ?? error);
    }
  };
}

const replies = new WeakMap<LayerContext, ExpressReply>();
const originals = new WeakMap<object, unknown>();

async function run(ctx: LayerContext, next: Next, handler: ExpressFunction, ...error: unknown[]): Promise<void> {
  const { req, res } = ctx;
  // Once a request, so that what one function has wrapped stays wrapped for the next.
  if (!replies.has(ctx)) {
    extendRequest(ctx);
    replies.set(ctx, new ExpressReply(ctx));
  }
  const reply = replies.get(ctx) as ExpressReply;
  const namesBefore = new Set(Object.keys(req));
  // Express starts at 200 where Koa starts at 404.
  const statusBefore = res.statusCode;
  if (statusBefore === 404) res.statusCode = 200;
  const passesOn = await new Promise<boolean>((settle, reject) => {
    reply.whenSent(() => settle(false));
    const onward = (failure?: unknown): void =>
      failure && failure !== 'route' && failure !== 'router' ? reject(withItsStatus(failure)) : settle(true);
    reply.next = onward;
    Promise.resolve(Reflect.apply(handler, undefined, [...error, req, res, onward])).catch(onward);
  });
  if (!passesOn || res.headersSent) return;
  if (res.statusCode === 200 && statusOnContext(ctx) === undefined) res.statusCode = statusBefore;
  else ctx.status = res.statusCode;
  takeRedefined(ctx);
  // Such as `req.user`, which logic then finds on its own `req`.
  for (const [name, value] of Object.entries(req))
    if (!namesBefore.has(name) && !(name in ctx.request)) setOwn(ctx.request, name, value);
  await next();
  if (!ctx.exchange.hosted?.isPassedOn) await reply.sendThroughWrappers();
}

/** Express answers `next(error)` with the error's own status, where Koa's errors say so with `expose`. */
function withItsStatus(error: unknown): unknown {
  const { statusCode, status = statusCode } = error as { status?: number; statusCode?: number };
  if (status === undefined || !(status >= 400 && status < 600) || isHttpError(error) || error instanceof UserError)
    return error;
  const exposed = Object.assign(new Error(messageOf(error), { cause: error }), { status, expose: true });
  originals.set(exposed, error);
  return exposed;
}
