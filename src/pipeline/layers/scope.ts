import { SCOPE_COOKIE, SCOPE_HEADER, SCOPE_PATH } from '../../control/paths';
import type { Awaitable } from '../../core/platform';
import { andThen } from '../../core/platform';
import { decodeLeniently } from '../../core/rules/url-path';
import type { Scope } from '../../core/scope/scope';
import { DEFAULT_SCOPE } from '../../core/scope/scope';
import { dateNow } from '../../node/clock';
import type { Layer, MockContext } from '../context';
import { slot, visitOf } from '../context';

const named = slot<{ id: string; basePath?: string }>();
const entered = slot<Scope>();

/** Finds the request's scope: by its URL prefix, the port that it came to, its header, or its cookie. */
export const scope: Layer = (ctx, next) => {
  const { req } = ctx;
  const { headers, url = '' } = req;
  const id = visitOf(ctx).arrival.scopeId ?? (headers[SCOPE_HEADER] as string | undefined);
  if (url.startsWith(SCOPE_PATH)) {
    const [basePath = '', encoded = ''] = /^\/[^/]+\/[^/]+\/([^/?]*)/.exec(url) as string[];
    named.set(ctx, { id: decodeLeniently(encoded), basePath });
    req.url = url.slice(basePath.length).replace(/^\/?/, '/');
  } else if (id) named.set(ctx, { id });
  else if (headers.cookie?.includes(SCOPE_COOKIE)) named.set(ctx, { id: ctx.request.cookies[SCOPE_COOKIE] ?? '' });
  return next();
};

/** The scope's URL prefix, where the request used it. */
export function basePathOf(ctx: MockContext): string {
  return named.of(ctx)?.basePath ?? '';
}

/** Opens the scope only now, so that a refused call to control cannot bring one into being. */
export function enterScope(ctx: MockContext): Awaitable<Scope> {
  const enter = (opened: Scope): Scope => {
    opened.busy++;
    return entered.set(ctx, opened);
  };
  return entered.of(ctx) ?? andThen(visitOf(ctx).server.store.open(named.of(ctx)?.id || DEFAULT_SCOPE), enter);
}

/** For the layers inside `cors`, which has entered it. */
export function scopeOf(ctx: MockContext): Scope {
  return entered.of(ctx) as Scope;
}

export function leaveScope(ctx: MockContext, duration: number): void {
  const left = entered.of(ctx);
  if (left && --left.busy === 0 && duration > 100) left.lastUsed = dateNow();
}
