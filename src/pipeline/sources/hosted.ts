// What the host of a request adds.

import type { Call } from '../../core/call';
import { candidatesOf } from '../../core/call';
import type { Outcome } from '../../core/outcome';
import { hintIn, PASSED_ON } from '../../core/outcome';
import { NO_CONTENT } from '../../core/reply/outgoing';
import type { CompiledRule } from '../../core/rules/rule';
import { canonicalPath } from '../../core/rules/url-path';
import { DEFAULT_SCOPE } from '../../core/scope/scope';
import type { Source } from '../../core/source';
import { missed } from '../../core/sources/miss';
import { findRule } from '../../core/sources/rules';
import { contextOf, visitOf } from '../context';
import { allowsCors } from '../layers/cors';

export const hostRules: Source = (call) => {
  const { rules, params } = visitOf(contextOf(call)).arrival;
  return findRule(call, rules, params);
};

export const passOn: Source = (call) => {
  const { unmatched } = visitOf(contextOf(call)).arrival;
  if (unmatched !== 'next' && (unmatched !== 'next-unless-mocked' || hasMocks(call))) return undefined;
  return { why: () => ['the host answers'], answer: () => passed(call) };
};

async function passed(call: Call): Promise<Outcome> {
  // A test may want to know why. In the default scope, most of what passes was never meant for a mock.
  const hint = call.scope.id === DEFAULT_SCOPE ? '' : hintIn((await missed(call)).explanation);
  return { kind: 'passed', by: { note: PASSED_ON + hint } };
}

/** For this method and path, whatever else they ask of a request. */
function hasMocks(call: Call): boolean {
  const { request, scope, folder } = call;
  const path = canonicalPath(request.path);
  const isForRoute = ({ matcher, rule }: CompiledRule): boolean =>
    rule.enabled !== false && Boolean(matcher.path?.match(path)) && (matcher.methods?.includes(request.method) ?? true);
  return (
    Boolean(visitOf(contextOf(call)).arrival.rules?.size) ||
    candidatesOf(call).length > 0 ||
    [scope.rules, folder.rules.value.set].some((set) => set.candidates(request.path).some(isForRoute))
  );
}

export const anyOptions: Source = (call) =>
  call.request.method === 'OPTIONS' && allowsCors(contextOf(call))
    ? { why: () => [], answer: () => NO_CONTENT }
    : undefined;
