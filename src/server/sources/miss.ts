import { originsAdvice } from '../../config/origins';
import { explainMiss } from '../../folder/explain';
import { outgoingFromReply } from '../../reply/from-reply';
import { jsonOutgoing, NO_CONTENT, NO_HEAD } from '../../reply/outgoing';
import { JSON_TYPE } from '../../rules/media-types';
import type { Reply } from '../../rules/types';
import { isRemoteJson } from '../../upstream/plan';
import type { Exchange } from '../exchange';
import { autoCreate } from './auto-create';
import { answerFromFiles } from './files';
import { nearMisses } from './near-misses';
import { templateText } from './remote-json';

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
  if (isRemoteJson(exchange.plan))
    return exchange.answerWith('template', { head: NO_HEAD, body: { type: JSON_TYPE, bytes: templateText(exchange) } });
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
  return answerNotFound(exchange, { ...explanation, broken: broken.length > 0 ? broken : undefined });
}

/** The explanation quotes rules and paths, so it is for the developer's own pages. */
export function answerNotFound(exchange: Exchange, explanation: object, method = exchange.request.method): true {
  const { stranger, request, hosted } = exchange;
  const advice = stranger && originsAdvice(stranger);
  if (advice) exchange.note += `. ${advice}`;
  const shown = advice ? { error: `No mock answers ${method} ${request.path}. ${advice}` } : explanation;
  return exchange.answerWith(undefined, jsonOutgoing(hosted ? 422 : 404, shown));
}
