import { requireAccess } from '../../control/access';
import { callerOf } from '../control-call';
import type { Exchange } from '../exchange';
import { answerFromFiles } from './files';

const SOURCE = 'changeCase';

/** A source and no control route, so that the user's own mock on this path wins. */
export function answerChangeCase(exchange: Exchange): boolean | Promise<boolean> {
  const { path, method } = exchange.request;
  return path === '/changeCase' && method !== 'OPTIONS' && exchange.servesOwnRoutes && switchScenario(exchange);
}

async function switchScenario(exchange: Exchange): Promise<true> {
  const { folder, config, request } = exchange;
  if (folder.watcher.recheckDirectories() && (await answerFromFiles(exchange))) return true;
  if (exchange.dryRun) return exchange.wouldAnswer(SOURCE, 'no mock has this path, so it switches the scenario');
  exchange.allowsCors = false;
  requireAccess(exchange.ctx.req, config);
  exchange.allowsCors = true;
  const { changeCase } = await import('../../dialects/change-case');
  return exchange.answerWith(SOURCE, await changeCase(callerOf(exchange), request.query.caseId));
}
