import compose from 'koa-compose';
import type { LayerContext } from './exchange';
import { aliases } from './layers/aliases';
import { answer } from './layers/answer';
import { certificate } from './layers/certificate';
import { control } from './layers/control';
import { cors } from './layers/cors';
import { dashboard } from './layers/dashboard';
import { errors } from './layers/errors';
import { forward, ownRoute } from './layers/forward';
import { journal } from './layers/journal';
import { middleware } from './layers/middleware';
import { pac } from './layers/pac';
import { scenario } from './layers/scenario';
import { scope } from './layers/scope';
import { sockets } from './layers/sockets';

/** The way of a request, outermost first. A layer answers by setting `exchange.outgoing`, which `errors` sends. */
export const pipeline: (ctx: LayerContext) => Promise<void> = compose<LayerContext>([
  errors,
  scope,
  forward,
  ownRoute(control),
  ownRoute(dashboard),
  ownRoute(certificate),
  ownRoute(pac),
  cors,
  journal,
  scenario,
  sockets,
  aliases,
  middleware,
  answer,
]);
