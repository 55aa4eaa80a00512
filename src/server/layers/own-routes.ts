import compose from 'koa-compose';
import type { Layer, LayerContext } from '../exchange';
import { certificate } from './certificate';
import { control } from './control';
import { dashboard } from './dashboard';
import { pac } from './pac';

/** How the URLs of all these layers start, which lets any other request skip them in one step. */
const MAY_BE_OURS = /^\/(__|\.cert\/|wem2k\/)/;
const serve = compose<LayerContext>([control, dashboard, certificate, pac]);

/** Our own paths mean nothing special at another host, or on another server unless it asks. */
export const ownRoutes: Layer = (ctx, next) =>
  MAY_BE_OURS.test(ctx.req.url as string) && ctx.exchange.servesOwnRoutes ? serve(ctx, next) : next();
