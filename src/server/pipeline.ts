import compose from 'koa-compose';
import type { LayerContext } from './exchange';
import { aliases } from './layers/aliases';
import { answer } from './layers/answer';
import { cors } from './layers/cors';
import { errors } from './layers/errors';
import { forward } from './layers/forward';
import { journal } from './layers/journal';
import { middleware } from './layers/middleware';
import { ownRoutes } from './layers/own-routes';
import { scenario } from './layers/scenario';
import { scope } from './layers/scope';
import { sockets } from './layers/sockets';

/** The way of a request, outermost first. A layer answers by setting `exchange.outgoing`, which `errors` sends. */
export const pipeline: (ctx: LayerContext) => Promise<void> = compose<LayerContext>([
  errors,
  scope,
  forward,
  ownRoutes,
  cors,
  journal,
  scenario,
  sockets,
  aliases,
  middleware,
  answer,
]);
