import compose from 'koa-compose';
import { blame } from '../../code/stack';
import { isHttpError, UserError } from '../../core/errors';
import type { Outcome } from '../../core/outcome';
import { answered, outgoingOf, withOutgoing } from '../../core/outcome';
import type { Outgoing } from '../../core/reply/outgoing';
import { jsonOutgoing } from '../../core/reply/outgoing';
import { OpaqueValueError } from '../../core/rules/json-data';
import { isJsonType } from '../../core/rules/media-types';
import type { UserMiddleware } from '../../folder/middleware';
import type { Inner, Layer, MockContext } from '../context';
import { onePer, visitOf } from '../context';
import { isAnsweredByContext, outgoingFromContext, showOnContext } from '../context-reply';
import { coverDirectWrites, noteWriter } from '../direct-writes';
import type { KoaFunction } from '../express/layer';
import { fromExpress, withErrorHandler } from '../express/layer';
import { bodyOf } from '../request-body';
import { TimeLimit } from '../time-limit';
import { withWholeBody } from '../whole-body';

const composed = onePer(({ functions }: UserMiddleware) => {
  let all: KoaFunction[] = [];
  for (const item of functions) {
    // To Express, a function of four parameters handles the errors of those before it.
    if (item.isExpress && item.length === 4) all = [withErrorHandler(compose(all), item)];
    else all.push(item.isExpress ? fromExpress(item) : (item as KoaFunction));
  }
  return compose(all);
});

/** Runs `middleware.*` on a real Koa context, around the answer. */
export const middleware: Layer = (ctx, next) => {
  const user = visitOf(ctx).folder.middleware.value;
  return user ? runAround(user, ctx, next) : next();
};

async function runAround(user: UserMiddleware, ctx: MockContext, next: Inner): Promise<Outcome> {
  const { server, config, folder } = visitOf(ctx);
  const { label, path } = user.file;
  const limit = new TimeLimit(config.limits.logicMs, ctx.res);
  let inside: Outcome | undefined;
  let readBack: (() => Outgoing) | undefined;
  let inner: Promise<void> | undefined;
  let innerHasEnded = false;
  const answerInside = async (): Promise<void> => {
    if (limit.hasRunOut) return;
    limit.pause();
    try {
      if (ctx.skipDefaultMock) return;
      // That is the type of a body which the folder's answer now replaces.
      if (ctx.body !== undefined && !ctx.res.headersSent) ctx.remove('content-type');
      inside = await next();
      if (inside.kind === 'failed') throw inside.error;
      ctx.hitDefaultMock = inside.by?.source !== undefined;
      let outgoing = outgoingOf(inside);
      // Middleware is promised parsed JSON, wherever it comes from.
      if (outgoing && isPackedJson(outgoing) && ctx.method !== 'HEAD')
        outgoing = await withWholeBody(outgoing, config.limits.recordingBytes);
      if (outgoing && !ctx.res.headersSent) readBack = showOnContext(ctx, outgoing);
    } finally {
      innerHasEnded = true;
      limit.resume();
    }
  };
  try {
    await bodyOf(ctx).parse();
    ctx.disableLogPrint = server.log.ignores(ctx.method, ctx.path);
    noteWriter(ctx, label);
    coverDirectWrites(ctx);
    folder.code.enter(path, ctx.res);
    const running = composed(user)(ctx, () => {
      inner = answerInside();
      inner.catch(() => {});
      return inner;
    });
    await limit.wait(running, path);
    // Middleware that forgot to await next() still gets its answer.
    if (!innerHasEnded) await inner;
    if (inside && readBack) return withOutgoing(inside, readBack);
    if (inside && inside.kind !== 'failed' && (inside.kind === 'passed' || ctx.res.headersSent)) return inside;
    if (isAnsweredByContext(ctx)) return answered(outgoingFromContext(ctx), { source: label });
    await inner;
    return answered(jsonOutgoing(404, { error: `${label} neither answered nor called next().` }), { source: label });
  } catch (error) {
    // Middleware that trips over a reply which is not ours to give must not keep the host from giving it.
    if (inside?.kind === 'passed') return inside;
    if (inside) outgoingOf(inside)?.body.stream?.destroy();
    const isWorded = (error instanceof UserError && !(error instanceof OpaqueValueError)) || isHttpError(error);
    return { kind: 'failed', by: inside ? inside.by : { source: label }, error: isWorded ? error : blame(error, path) };
  }
}

function isPackedJson({ head, body }: Outgoing): boolean {
  const isPacked =
    body.stream !== undefined || (body.bytes !== undefined && head.headers?.['content-encoding'] !== undefined);
  return isPacked && isJsonType(head.type ?? body.type);
}
