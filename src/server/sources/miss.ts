import { explainMiss } from '../../folder/explain';
import { outgoingFromReply } from '../../reply/from-reply';
import { jsonOutgoing, NO_CONTENT } from '../../reply/outgoing';
import type { Reply } from '../../rules/types';
import type { Exchange } from '../exchange';
import { autoCreate } from './auto-create';
import { answerFromFiles } from './files';
import { nearMisses } from './near-misses';

/** What happens when nothing else answers: the fallback, else a new file, else a 404 that explains itself. */
export async function answerMiss(exchange: Exchange): Promise<true> {
  const { folder, config, request } = exchange;
  // The disk has the last word before we say that a file is missing.
  if (folder.watcher.recheckDirectories() && (await answerFromFiles(exchange))) return true;
  // With no aliases to go by, we cannot know that this is a miss.
  if (!folder.aliases.isUsable) throw folder.aliases.error;
  if (await answerFromFiles(exchange, true)) return true;
  const own = exchange.scope.overrides.fallback;
  const fallback = own === undefined ? config.fallback : (own?.rule.reply as Reply | undefined);
  if (fallback) {
    if (exchange.dryRun) return exchange.wouldAnswer('fallback', 'nothing else answers, and the config has a fallback');
    return exchange.answerWith('fallback', outgoingFromReply(fallback, own?.origin ?? { bases: [folder.root.path] }));
  }
  if (exchange.hosted?.unmatched === 'next') {
    exchange.hosted.isPassedOn = true;
    exchange.note = 'passed on';
    return true;
  }
  if (request.method === 'OPTIONS' && config.cors) return exchange.answerWith(undefined, NO_CONTENT);
  const notCreated = await autoCreate(exchange);
  if (exchange.source) return true;
  const explanation = {
    ...explainMiss(folder, request, exchange.target),
    near: await nearMisses(exchange),
    notCreated,
  };
  const [near] = explanation.near;
  const [nearest] = explanation.nearest;
  exchange.note = `no mock${near ? `; ${near.source}: ${near.failed}` : nearest ? `; nearest is ${nearest}` : ''}`;
  const broken = folder.rules.value.errors.map(({ message }) => message);
  return exchange.answerWith(
    undefined,
    jsonOutgoing(exchange.hosted ? 422 : 404, { ...explanation, broken: broken.length > 0 ? broken : undefined }),
  );
}
