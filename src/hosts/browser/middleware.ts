import compose from 'koa-compose';
import { isPlainObject, parseJson, stringifyJson } from '../../core/json';
import { answered, type Outcome, outgoingOf, withOutgoing } from '../../core/outcome';
import { outgoingFromResult } from '../../core/reply/from-result';
import { jsonOutgoing, mergeHeads, NO_BODY, type Outgoing } from '../../core/reply/outgoing';
import { isJsonType, TEXT_TYPE, textIn } from '../../core/rules/media-types';
import type { PageContext } from './context';
import type { BundledFolder } from './folder';
import { STATUS_TEXTS } from './status-texts';

/** Runs `middleware.*` around the answer, which it sees as `ctx.status` and `ctx.body`. */
export async function runMiddleware(
  folder: BundledFolder,
  ctx: PageContext,
  next: () => Promise<Outcome>,
): Promise<Outcome> {
  const source = folder.manifest.middleware as string;
  let inside: Outcome | undefined;
  let shown: { body: unknown; json?: string } | undefined;
  const answerInside = async (): Promise<void> => {
    if (ctx.skipDefaultMock) return;
    inside = await next();
    if (inside.kind === 'failed') throw inside.error;
    ctx.hitDefaultMock = inside.by?.source !== undefined;
    const { head, body } = outgoingOf(inside) ?? {};
    if (!head || !body) {
      // As on a port, so that middleware can answer what no mock does.
      ctx.status = 404;
      ctx.body = undefined;
      return;
    }
    const bytes = body.file ? folder.bytes(body.file) : body.bytes;
    const isData = Boolean(bytes?.length) && isJsonType(head.type ?? body.type);

    ctx.status = head.status ?? 200;
    const type = head.type ?? body.type;
    ctx.replyHeaders = {
      ...(type && { 'content-type': type }),
      ...mergeHeads(head, { headers: ctx.replyHeaders }).headers,
    };
    ctx.body = isData ? parseJson(textIn(bytes as string)) : (body.stream ?? bytes);
    shown = { body: ctx.body, json: isData ? stringifyJson(ctx.body) : undefined };
  };
  const fromContext = (): Outgoing => {
    const { head, body } =
      ctx.body === undefined || ctx.body === null
        ? { head: {}, body: ctx.body === null ? NO_BODY : { type: TEXT_TYPE, bytes: STATUS_TEXTS[ctx.status ?? 200] } }
        : outgoingFromResult(ctx.body, folder, ['']);
    return { head: mergeHeads({ status: ctx.status ?? (ctx.body === null ? 204 : 200) }, head), body };
  };
  let inner: Promise<void> | undefined;
  try {
    await compose([folder.exported(source)].flat() as never[])(ctx, () => (inner = answerInside()));
    // Middleware that forgot to await next() still gets its answer.
    if (!inside) await inner;
  } catch (error) {
    // What it trips over in a reply that is not ours must not keep the network from giving that.
    return inside?.kind === 'passed' ? inside : { kind: 'failed', by: inside?.by ?? { source }, error };
  }
  if (inside && shown) {
    const isKept = ctx.body === shown.body && (shown.json === undefined || shown.json === stringifyJson(ctx.body));
    // As in Koa, data is JSON whatever was there before.
    if (!isKept && (isPlainObject(ctx.body) || Array.isArray(ctx.body)) && !isJsonType(ctx.type))
      ctx.remove('content-type');
    return withOutgoing(inside, ({ head, body }) => {
      const now = isKept ? { head: { status: ctx.status }, body } : fromContext();
      return {
        head: { ...head, headers: undefined, type: isKept ? head.type : undefined, ...now.head },
        body: now.body,
      };
    });
  }
  if (inside?.kind === 'passed' && ctx.status === 404) return inside;
  const hasAnswered = ctx.status !== undefined || ctx.body !== undefined;
  return answered(
    hasAnswered ? fromContext() : jsonOutgoing(404, { error: `${source} neither answered nor called next().` }),
    { source },
  );
}
