import { blame } from '../../code/stack';
import { outgoingFromReply } from '../../reply/from-reply';
import type { Outgoing } from '../../reply/outgoing';
import { contentTypeOf, preferredType } from '../../rules/media-types';
import type { CompiledRule } from '../../rules/rule';
import type { RuleSet } from '../../rules/rule-set';
import type { Reply } from '../../rules/types';
import type { Exchange } from '../exchange';
import { followProxyReply } from './proxy';
import { runUserCode } from './user-code';

export function answerFromRuntimeRules(exchange: Exchange): boolean | Promise<boolean> {
  return answerFromRules(exchange, exchange.scope.rules);
}

export function answerFromFolderRules(exchange: Exchange): boolean | Promise<boolean> {
  return answerFromRules(exchange, exchange.folder.rules.value.set);
}

export function answerFromHostRules(exchange: Exchange): boolean | Promise<boolean> {
  const rules = exchange.hosted?.rules;
  return rules !== undefined && answerFromRules(exchange, rules);
}

function answerFromRules(exchange: Exchange, set: RuleSet): boolean | Promise<boolean> {
  const candidates = set.candidates(exchange.request.path);
  return candidates.length > 0 && tryRules(exchange, candidates);
}

async function tryRules(exchange: Exchange, candidates: CompiledRule[]): Promise<boolean> {
  const { request, scope } = exchange;
  const isOpen = (rule: CompiledRule): boolean =>
    rule.rule.enabled !== false && !scope.isSpent(rule) && blaming(rule, () => rule.matcher.matchesHead(request));
  const passed = new Set<CompiledRule>();
  for (let index = 0; index < candidates.length; index++) {
    const first = candidates[index] as CompiledRule;
    if (passed.has(first) || !isOpen(first)) continue;
    // Rules for other types compete with one that names a type, as the client's preference decides.
    const rivals = first.matcher.offers
      ? candidates.slice(index).filter((rule) => rule.matcher.offers && !passed.has(rule) && isOpen(rule))
      : [first];
    if (!exchange.hasBodyReady && rivals.some(needsBody)) await exchange.readBody();
    // From here to the count nothing waits, so concurrent requests cannot overdraw `times`.
    const matching = rivals.filter((rule) => !scope.isSpent(rule) && matchesBody(exchange, rule));
    if (matching[0] !== first) continue;
    const winner = matching.length > 1 ? negotiate(exchange, matching) : first;
    if (await answerFromRule(exchange, winner)) return true;
    passed.add(winner);
    index--;
  }
  return false;
}

function needsBody({ matcher, rule }: CompiledRule): boolean {
  return matcher.needsBody || typeof rule.reply === 'function';
}

function matchesBody({ request }: Exchange, rule: CompiledRule): boolean {
  if (rule.matcher.needsBody) request.params = rule.matcher.params(request);
  return blaming(rule, () => rule.matcher.matchesBody(request));
}

function negotiate({ request }: Exchange, rules: CompiledRule[]): CompiledRule {
  const preferred = preferredType(
    request.headers.accept,
    rules.map(({ matcher }) => matcher.offers as string),
  );
  return rules.find(({ matcher }) => matcher.offers === preferred) as CompiledRule;
}

function blaming(rule: CompiledRule, test: () => boolean): boolean {
  try {
    return test();
  } catch (error) {
    throw rule.origin.file ? blame(error, rule.origin.file) : error;
  }
}

async function answerFromRule(exchange: Exchange, compiled: CompiledRule): Promise<boolean> {
  const { request, scope } = exchange;
  const { rule, matcher, origin, source } = compiled;
  const { reply } = rule;
  if (exchange.dryRun) {
    return exchange.wouldAnswer(
      source,
      `it is the first rule that matches: ${[matcher.describe(), ...matcher.reasons()].join(', ')}`,
      rule.title && `it is ${origin.id}`,
      typeof reply === 'function' && 'its function runs, and passes the request on if it returns nothing',
    );
  }
  const earlierUses = scope.usesOf(compiled);
  scope.countUse(compiled, 1);
  exchange.source = source;
  exchange.ruleId = origin.id;
  let outgoing: Outgoing | undefined;
  request.params = matcher.params(request);
  if (typeof reply === 'function')
    outgoing = await runUserCode(exchange, { file: origin.file, bases: origin.bases }, (toolkit) =>
      reply(request, toolkit),
    );
  else
    outgoing = prepared(
      compiled,
      Array.isArray(reply) ? (reply[Math.min(earlierUses, reply.length - 1)] as Reply) : reply,
    );
  const choosesProxy = outgoing?.body.proxy !== undefined;
  if (outgoing && choosesProxy) outgoing = await followProxyReply(exchange, outgoing, true);
  if (outgoing) return exchange.answerWith(source, outgoing);
  if (!choosesProxy) scope.countUse(compiled, -1);
  exchange.source = undefined;
  exchange.ruleId = undefined;
  return false;
}

/** A rule that asks for a type answers in it, unless its reply says otherwise. */
function prepared({ origin, matcher }: CompiledRule, reply: Reply): Outgoing {
  const outgoing = outgoingFromReply(reply, origin);
  const { accepts } = matcher.when;
  if (!accepts) return outgoing;
  const type = outgoing.head.type ?? (reply.text === undefined ? undefined : contentTypeOf(accepts));
  return {
    head: { ...outgoing.head, type, headers: { vary: 'Accept', ...outgoing.head.headers } },
    body: outgoing.body,
  };
}
