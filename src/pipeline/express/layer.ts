import type { Next } from 'koa';
import { isHttpError, messageOf, UserError } from '../../core/errors';
import { setOwn } from '../../core/json';
import type { MockContext } from '../context';
import { onePer, visitOf } from '../context';
import { statusOnContext } from '../context-reply';
import { lend } from '../lend';
import { ExpressReply } from './reply';
import { extendRequest, takeRedefined } from './request';

export type KoaFunction = (ctx: MockContext, next: Next) => unknown;
type ExpressFunction = (...parameters: never[]) => unknown;

/** Runs `(req, res, next)` middleware, with the parts of Express's request and response that mocks use. */
export function fromExpress(handler: ExpressFunction): KoaFunction {
  return (ctx, next) => run(ctx, next, handler);
}

/** For `(error, req, res, next)`. */
export function withErrorHandler(earlier: KoaFunction, handler: ExpressFunction): KoaFunction {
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

const replies = new WeakMap<MockContext, ExpressReply>();
/** An app that has no settings. */
const appOf = onePer(() => ({ locals: {}, get: () => undefined, enabled: () => false, disabled: () => true }));
const originals = new WeakMap<object, unknown>();

async function run(ctx: MockContext, next: Next, handler: ExpressFunction, ...error: unknown[]): Promise<void> {
  const { req, res } = ctx;
  // Once a request, so that what one function has wrapped stays wrapped for the next.
  if (!replies.has(ctx)) {
    extendRequest(ctx);
    replies.set(ctx, new ExpressReply(ctx));
  }
  const reply = replies.get(ctx) as ExpressReply;
  // A whole Express app brings its own.
  if (!('app' in req) && !('settings' in handler)) lend(ctx, req, { app: appOf(visitOf(ctx).server) });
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
  await reply.sendThroughWrappers();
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
