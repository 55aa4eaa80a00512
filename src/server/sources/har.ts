import type { Turn } from '../../upstream/har/replay';
import type { Answer, Exchange } from '../exchange';

export async function askHarFiles(exchange: Exchange): Promise<Answer | undefined> {
  const { config, folder, engine, request, scope } = exchange;
  if (!config.har && !config.record?.har) return undefined;
  const { replayOf } = await import('../../upstream/har/replay');
  for (const file of new Set([config.har ?? [], config.record?.har ?? []].flat())) {
    const { rules, turns } = await replayOf(file, config, folder.watcher, (message) => engine.log.warn(message));
    for (const rule of rules.candidates(request.path)) {
      const { matcher } = rule;
      if (!matcher.matchesHead(request)) continue;
      if (matcher.needsBody) await exchange.readBody();
      if (!matcher.matchesBody(request)) continue;
      const list = turns.get(rule) as Turn[];
      const turn = list[Math.min(scope.usesOf(rule), list.length - 1)] as Turn;
      if (exchange.dryRun) return { source: turn.source, reason: `it is the next entry for ${matcher.describe()}` };
      scope.countUse(rule, 1);
      return turn;
    }
  }
  return undefined;
}
