import { firstMatch } from '../../core/decide';
import { callOf } from '../call';
import type { Layer } from '../context';
import { visitOf } from '../context';
import { aliases } from './aliases';
import { SOURCES } from './answer';
import { entryOf } from './journal';

/** An app that is served under `/app/` may ask for `/app/api/me`. A mock for just that comes before one for `/api/me`. */
export const base: Layer = (ctx, next) => {
  const prefix = visitOf(ctx).arrival.base;
  if (!prefix || !ctx.path.startsWith(prefix)) return next();
  return firstMatch(callOf(ctx), SOURCES).then(({ match }) => {
    if (match?.source && match.source !== 'fallback') return next();
    ctx.url = ctx.url.slice(prefix.length - 1);
    // A test verifies the path that it has mocked.
    Object.assign(entryOf(ctx) ?? {}, { url: ctx.url });
    return aliases(ctx, next);
  });
};
