import type { Call } from '../call';
import { requestWith } from '../call';
import { askedBy } from '../graphql/asked';
import { isResult } from '../graphql/result';
import type { Awaitable } from '../platform';
import { outgoingFromReply } from '../reply/from-reply';
import type { Outgoing } from '../reply/outgoing';
import { hasValidators } from '../reply/outgoing';
import { contentTypeOf, preferredType } from '../rules/media-types';
import type { CompiledRule } from '../rules/rule';
import type { RuleSet } from '../rules/rule-set';
import type { MockRequest, Reply } from '../rules/types';
import type { Match, Source } from '../source';
import { runCode } from './user-code';

export const runtimeRules: Source = (call) => findRule(call, call.scope.rules);
export const folderRules: Source = (call) => findRule(call, call.folder.rules.value.set);

type Params = Record<string, string>;

/** `known` are params that the host's router has found. */
export function findRule(call: Call, set: RuleSet | undefined, known?: Params): Awaitable<Match | undefined> {
  const candidates = set?.candidates(call.request.path);
  return candidates?.length ? firstOf(call, candidates, known) : undefined;
}

function paramsFor({ matcher }: CompiledRule, request: MockRequest, known: Params | undefined): Params {
  return known && !matcher.path ? { ...known } : matcher.params(request);
}

async function firstOf(call: Call, candidates: CompiledRule[], known?: Params): Promise<Match | undefined> {
  const { request, scope, runtime } = call;
  const holds = ({ origin }: CompiledRule, test: () => boolean): boolean => {
    try {
      return test();
    } catch (error) {
      throw origin.file ? runtime.blame(error, origin.file) : error;
    }
  };
  const asked = known ? requestWith(request, { params: known }) : request;
  const isOpen = (rule: CompiledRule): boolean =>
    rule.rule.enabled !== false && !scope.isSpent(rule) && holds(rule, () => rule.matcher.matchesHead(asked));
  const fitsBody = (rule: CompiledRule): boolean =>
    !rule.matcher.needsBody ||
    holds(rule, () => rule.matcher.matchesBody(requestWith(request, { params: paramsFor(rule, request, known) })));
  for (const [index, first] of candidates.entries()) {
    if (!isOpen(first)) continue;
    // Rules for other types compete with one that names a type, as the client's preference decides.
    const rivals = first.matcher.offers
      ? candidates.slice(index).filter((rule) => rule.matcher.offers && isOpen(rule))
      : [first];
    if (rivals.some(({ matcher }) => matcher.needsBody)) await runtime.readBody();
    const matching = rivals.filter(fitsBody);
    if (matching[0] !== first) continue;
    const winner = matching.length > 1 ? negotiate(request, matching) : first;
    return matchOf(call, winner, known, (next) =>
      firstOf(
        next,
        candidates.slice(index).filter((rule) => rule !== winner),
        known,
      ),
    );
  }
  return undefined;
}

function negotiate(request: MockRequest, rules: CompiledRule[]): CompiledRule {
  const preferred = preferredType(
    request.headers.accept,
    rules.map(({ matcher }) => matcher.offers as string),
  );
  return rules.find(({ matcher }) => matcher.offers === preferred) as CompiledRule;
}

/** `others` are the rules to try if this one passes the request on. */
function matchOf(call: Call, compiled: CompiledRule, known: Params | undefined, others: Source): Match {
  const { request, scope, store, runtime } = call;
  const { rule, matcher, origin, source } = compiled;
  const { reply } = rule;
  return {
    source,
    ruleId: origin.id,
    isForOperation: matcher.isForOperation,
    why: () => [
      `it is the first rule that matches: ${[matcher.describe(), ...matcher.reasons()].join(', ')}`,
      rule.title && `it is ${origin.id}`,
      typeof reply === 'function' && 'its function runs, and passes the request on if it returns nothing',
    ],
    async answer(rest) {
      if (typeof reply === 'function') await runtime.readBody();
      // Another request may have taken the last use since this rule was found.
      const earlierUses = await store.takeUse(scope, compiled);
      if (earlierUses === undefined) return rest(call, others);
      request.params = paramsFor(compiled, request, known);
      if (origin.file) runtime.noteUse?.(origin.id);
      const outgoing =
        typeof reply === 'function'
          ? await runCode(
              call,
              { file: origin.file, bases: origin.bases, source, code: reply, toolkitAt: 1 },
              (toolkit) => reply(request, toolkit),
            )
          : prepared(call, compiled, Array.isArray(reply) ? nextOf(reply, earlierUses, request) : reply);
      if (outgoing) return outgoing.body.proxy ? runtime.relay(call, outgoing, (next) => rest(next, others)) : outgoing;
      await store.returnUse(scope, compiled);
      return rest(call, others);
    },
  };
}

/** A subscription gets the whole sequence, as its events. */
function nextOf(replies: Reply[], earlierUses: number, request: MockRequest): Reply {
  const isEvents = askedBy(request)?.kind === 'subscription' && replies.every(({ json }) => isResult(json));
  return isEvents
    ? { ...replies[0], json: replies.map(({ json }) => json) }
    : (replies[Math.min(earlierUses, replies.length - 1)] as Reply);
}

/** A rule that asks for a type answers in it, unless its reply says otherwise. */
function prepared({ folder }: Call, { origin, matcher }: CompiledRule, reply: Reply): Outgoing {
  const outgoing = outgoingFromReply(reply, folder, origin);
  if (origin.file && hasValidators(outgoing.head)) outgoing.head.validators = 'meta';
  const { accepts } = matcher.when;
  if (!accepts) return outgoing;
  const type = outgoing.head.type ?? (reply.text === undefined ? undefined : contentTypeOf(accepts));
  return {
    head: { ...outgoing.head, type, headers: { vary: 'Accept', ...outgoing.head.headers } },
    body: outgoing.body,
  };
}
