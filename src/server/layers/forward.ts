import type { Next } from 'koa';
import { requireAccess } from '../../control/access';
import { isForwardProxy } from '../../upstream/plan';
import type { Layer, LayerContext } from '../exchange';
import { isOwnAddress, splitAbsoluteUrl } from '../forward/address';
import { scope } from './scope';

/** Turns `GET http://host/path` and `GET /http://host/path` into a request for `/path` that is addressed to `host`. */
export const forward: Layer = (ctx, next) => {
  const { exchange, req } = ctx;
  const { config } = exchange;
  const { url = '', headers } = req;
  if (config.proxy === undefined || exchange.hosted || !/^\/?https?:\/\//i.test(url) || !isForwardProxy(config))
    return next();
  // Any page can make a browser send this form, while the other takes a client that was set up to use us.
  const isInPath = url.startsWith('/');
  exchange.allowsCors = false;
  requireAccess(req, config, { checksPage: isInPath });
  exchange.allowsCors = config.cors;
  const { origin, path } = splitAbsoluteUrl(isInPath ? url.slice(1) : url);
  req.url = path;
  headers.host = origin.host;
  if (isOwnAddress(origin, req.socket)) return scope(ctx, async () => forward(ctx, next));
  exchange.forwardOrigin = origin.origin;
  if (config.controlToken && headers.authorization?.replace(/^Bearer +/i, '') === config.controlToken)
    delete headers.authorization;
  return isInPath ? sandboxed(ctx, next) : next();
};

/** Another host's page, shown under our address, would otherwise be let into control. */
async function sandboxed({ exchange }: LayerContext, next: Next): Promise<void> {
  await next();
  if (!exchange.outgoing) return;
  const { head, body } = exchange.outgoing;
  const policies = [head.headers?.['content-security-policy'] ?? [], 'sandbox'].flat();
  exchange.outgoing = { head: { ...head, headers: { ...head.headers, 'content-security-policy': policies } }, body };
}
