import { andThen } from '../core/platform';
import { layered } from './context';
import { aliases } from './layers/aliases';
import { answer } from './layers/answer';
import { base } from './layers/base';
import { cors } from './layers/cors';
import { errors } from './layers/errors';
import { forward } from './layers/forward';
import { journal } from './layers/journal';
import { middleware } from './layers/middleware';
import { ownRoutes } from './layers/own-routes';
import { past } from './layers/past';
import { scenario } from './layers/scenario';
import { enterScope, scope } from './layers/scope';
import { sockets } from './layers/sockets';
import { specChecks } from './layers/spec-checks';

/** The way of a request, outermost first. An outcome comes back up through the layers, and `errors` sends it. */
export const pipeline = layered([
  errors,
  scope,
  forward,
  ownRoutes,
  cors,
  journal,
  scenario,
  past,
  sockets,
  aliases,
  base,
  middleware,
  specChecks,
  answer,
]);

/** For an operation in a batch or on a socket, whose carrier has come the way above. */
export const innerPipeline = layered([
  scope,
  (ctx, next) => andThen(enterScope(ctx), next),
  journal,
  scenario,
  past,
  answer,
]);
