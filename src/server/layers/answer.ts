import { statusOnContext } from '../context-reply';
import type { Exchange, Layer } from '../exchange';
import { answerFromBreakpoint } from '../sources/breakpoints';
import { answerChangeCase } from '../sources/change-case';
import { answerFromFiles } from '../sources/files';
import { answerFromLaterSources } from '../sources/later';
import { answerMiss } from '../sources/miss';
import { answerFromOverride } from '../sources/overrides';
import { answerFromProxyFirst, followProxyReply, noteReplay } from '../sources/proxy';
import { answerFromRemoteJson } from '../sources/remote-json';
import { answerFromFolderRules, answerFromHostRules, answerFromRuntimeRules } from '../sources/rules';
import { answerInvalidRequest, noteInvalidReply } from '../sources/spec';

/** True once it has answered. A source that has nothing to wait for returns no promise. */
type Source = (exchange: Exchange) => boolean | Promise<boolean>;

/** The first that has a reply wins. */
const SOURCES: Source[] = [
  answerFromBreakpoint,
  answerFromOverride,
  answerInvalidRequest,
  answerFromRuntimeRules,
  answerFromProxyFirst,
  answerFromHostRules,
  answerFromFolderRules,
  answerFromRemoteJson,
  answerFromFiles,
  answerChangeCase,
  answerFromLaterSources,
  answerMiss,
];

export const answer: Layer = async (ctx) => {
  const { exchange } = ctx;
  for (const source of SOURCES) {
    const answered = source(exchange);
    if (answered === true || (answered && (await answered))) break;
  }
  if (exchange.outgoing?.body.proxy) exchange.outgoing = await followProxyReply(exchange, exchange.outgoing, false);
  else if (exchange.plan?.mode === 'record') await noteReplay(exchange);
  const { outgoing, config } = exchange;
  if (!outgoing || !exchange.source) return;
  const status = outgoing.head.status ?? statusOnContext(ctx);
  const { delay: own } = exchange.scope.overrides;
  const delay =
    exchange.forcedDelay ??
    outgoing.head.delay ??
    exchange.plan?.delay ??
    (own === undefined ? config.delay : (own ?? undefined));
  if (exchange.specMatch) await noteInvalidReply(exchange, { head: { ...outgoing.head, status }, body: outgoing.body });
  if (status !== outgoing.head.status || delay !== outgoing.head.delay) {
    exchange.outgoing = { head: { ...outgoing.head, status, delay }, body: outgoing.body };
  }
};
