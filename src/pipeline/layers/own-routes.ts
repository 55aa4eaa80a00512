import type { Layer } from '../context';
import { layered } from '../context';
import { certificate } from './certificate';
import { control } from './control';
import { dashboard } from './dashboard';
import { servesOwnRoutes } from './forward';
import { pac } from './pac';
import { readiness } from './readiness';

/** How the URLs of all these layers start, which lets any other request skip them in one step. */
const MAY_BE_OURS = /^\/(__|\.cert\/|wem2k\/)/;

const serve = layered([readiness, control, dashboard, certificate, pac]);

export const ownRoutes: Layer = (ctx, next) =>
  MAY_BE_OURS.test(ctx.req.url as string) && servesOwnRoutes(ctx) ? serve(ctx, next) : next();
