import { aliasedPlace } from '../../core/routes/aliases';
import type { Layer, MockContext } from '../context';
import { slot, visitOf } from '../context';

/** The path under `data/` that will answer, where an alias or `ctx.mockRelPath` has chosen one. */
export const place = slot<string | undefined>();

export const aliases: Layer = (ctx, next) => {
  place.set(ctx, aliasOf(ctx));
  return next();
};

export function aliasOf(ctx: MockContext): string | undefined {
  const { aliases } = visitOf(ctx).folder;
  return aliases.isUsable && aliases.value.length > 0 ? aliasedPlace(aliases.value, ctx.method, ctx.path) : undefined;
}
