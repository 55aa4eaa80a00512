import type { Next } from 'koa';
import compose from 'koa-compose';
import { blame } from '../../code/stack';
import { UserError } from '../../files/errors';
import type { UserMiddleware } from '../../folder/folder';
import { jsonOutgoing, type Outgoing } from '../../reply/outgoing';
import { OpaqueValueError } from '../../rules/json-data';
import { isJsonType } from '../../rules/media-types';
import { coverDirectWrites, isAnsweredByContext, outgoingFromContext, showOnContext } from '../context-reply';
import type { Layer, LayerContext } from '../exchange';
import { fromExpress, withErrorHandler } from '../express/layer';
import { TimeLimit } from '../time-limit';
import { withWholeBody } from '../whole-body';
import { isHttpError } from './errors';

const composed = new WeakMap<UserMiddleware, Layer>();

/** Runs `middleware.*` on a real Koa context, around the answer. */
export const middleware: Layer = (ctx, next) => {
  const user = ctx.exchange.folder.middleware.value;
  return user ? runAround(user, ctx, next) : next();
};

async function runAround(user: UserMiddleware, ctx: LayerContext, next: Next): Promise<void> {
  const { exchange } = ctx;
  let run = composed.get(user);
  if (!run) {
    run = compose(layersOf(user));
    composed.set(user, run);
  }
  exchange.source = user.file.label;
  await exchange.readBody();
  ctx.disableLogPrint = exchange.engine.log.ignores(ctx.method, ctx.path);
  coverDirectWrites(exchange);
  exchange.folder.code.enter(user.file.path, ctx.res);
  let readBack: (() => void) | undefined;
  let inner: Promise<void> | undefined;
  let innerHasEnded = false;
  const limit = new TimeLimit(exchange.config.limits.logicMs, ctx.res);
  const answerInside = async (): Promise<void> => {
    if (limit.hasRunOut) return;
    limit.pause();
    try {
      if (ctx.skipDefaultMock) return;
      await next();
      ctx.hitDefaultMock = exchange.source !== undefined;
      const { outgoing, config } = exchange;
      // Middleware is promised parsed JSON, wherever it comes from.
      if (outgoing && isPackedJson(outgoing) && ctx.method !== 'HEAD')
        exchange.outgoing = await withWholeBody(outgoing, config.limits.recordingBytes);
      readBack = showOnContext(exchange);
    } finally {
      innerHasEnded = true;
      limit.resume();
    }
  };
  try {
    const running = run(ctx, () => {
      inner = answerInside();
      inner.catch(() => {});
      return inner;
    });
    await limit.wait(Promise.resolve(running), user.file.path);
    // Middleware that forgot to await next() still gets its answer.
    if (!innerHasEnded) await inner;
    if (exchange.hosted?.isPassedOn) return;
    if (readBack) readBack();
    else if (isAnsweredByContext(ctx)) exchange.answerWith(user.file.label, outgoingFromContext(exchange));
    else {
      await inner;
      const error = `${user.file.label} neither answered nor called next().`;
      exchange.answerWith(user.file.label, jsonOutgoing(404, { error }));
    }
  } catch (error) {
    throw (error instanceof UserError && !(error instanceof OpaqueValueError)) || isHttpError(error)
      ? error
      : blame(error, user.file.path);
  }
}

function layersOf({ functions }: UserMiddleware): Layer[] {
  let layers: Layer[] = [];
  for (const item of functions) {
    // To Express, a function of four parameters handles the errors of those before it.
    if (item.isExpress && item.length === 4) layers = [withErrorHandler(compose(layers), item)];
    else layers.push(item.isExpress ? fromExpress(item) : (item as Layer));
  }
  return layers;
}

function isPackedJson({ head, body }: Outgoing): boolean {
  const isPacked =
    body.stream !== undefined || (body.bytes !== undefined && head.headers?.['content-encoding'] !== undefined);
  return isPacked && isJsonType(head.type ?? body.type);
}
