import { strangerBehind } from '../../config/origins';
import { requireAccess } from '../../control/access';
import { withOutgoing } from '../../core/outcome';
import { andThen } from '../../core/platform';
import type { Outgoing } from '../../core/reply/outgoing';
import { isOwnAddress, splitAbsoluteUrl } from '../../upstream/address';
import { isForwardProxy } from '../../upstream/plan';
import type { Layer, MockContext } from '../context';
import { slot, visitOf } from '../context';
import { scope } from './scope';

const origins = slot<string>();

/** Turns `GET http://host/path` and `GET /http://host/path` into a request for `/path` that is addressed to `host`. */
export const forward: Layer = (ctx, next) => {
  const { req } = ctx;
  const { config, arrival } = visitOf(ctx);
  const { url = '', headers } = req;
  if (config.proxy === undefined || arrival.isOverlay || !/^\/?https?:\/\//i.test(url) || !isForwardProxy(config))
    return next();
  // Any page can make a browser send this form, while the other takes a client that was set up to use us.
  const isInPath = url.startsWith('/');
  requireAccess(req, config, { checksPage: isInPath });
  const { origin, path } = splitAbsoluteUrl(isInPath ? url.slice(1) : url);
  req.url = path;
  headers.host = origin.host;
  if (isOwnAddress(origin, req.socket)) return scope(ctx, async () => forward(ctx, next));
  origins.set(ctx, origin.origin);
  if (config.controlToken && headers.authorization?.replace(/^Bearer +/i, '') === config.controlToken)
    delete headers.authorization;
  return isInPath ? andThen(next(), (outcome) => withOutgoing(outcome, sandboxed)) : next();
};

/** For a request to the forward proxy: `https://api.test`. */
export const forwardOriginOf = origins.of;

export function inheritForwarding(outer: MockContext, inner: MockContext): void {
  const origin = origins.of(outer);
  if (origin) origins.set(inner, origin);
}

/** Our own paths mean nothing special at another host, or on another server unless it asks. */
export function servesOwnRoutes(ctx: MockContext): boolean {
  return !origins.of(ctx) && visitOf(ctx).arrival.ownRoutes !== false;
}

/** What to list in `origins`, if a page of another site sent this. */
export function strangerOf(ctx: MockContext): string | undefined {
  const { config, arrival } = visitOf(ctx);
  return origins.of(ctx) || arrival.isOwn ? undefined : strangerBehind(ctx.req.headers, config);
}

/** Another host's page, shown under our address, would otherwise be let into control. */
function sandboxed({ head, body }: Outgoing): Outgoing {
  const policies = [head.headers?.['content-security-policy'] ?? [], 'sandbox'].flat();
  return { head: { ...head, headers: { ...head.headers, 'content-security-policy': policies } }, body };
}
