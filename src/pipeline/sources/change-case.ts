import { andThen } from '../../core/platform';
import type { Match, Source } from '../../core/source';
import { lateFiles } from '../../core/sources/miss';
import { contextOf } from '../context';
import { callerOf, requireControl } from '../layers/control';
import { servesOwnRoutes } from '../layers/forward';

/** A source and no control route, so that the user's own mock on this path wins. */
export const changeCase: Source = (call) => {
  const ctx = contextOf(call);
  if (ctx.path !== '/changeCase' || ctx.method === 'OPTIONS' || !servesOwnRoutes(ctx)) return undefined;
  const match: Match = {
    source: 'changeCase',
    why: () => ['no mock has this path, so it switches the scenario'],
    async answer() {
      requireControl(ctx);
      return (await import('../../dialects/change-case')).changeCase(await callerOf(ctx), ctx.query.caseId);
    },
  };
  return andThen(lateFiles(call), (file) => file ?? match);
};
