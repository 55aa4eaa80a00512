import type { Call } from './call';
import type { Answerer, Outcome } from './outcome';
import { answered } from './outcome';
import type { Awaitable } from './platform';
import { andThen } from './platform';
import type { Outgoing } from './reply/outgoing';
import type { Match, Rest, Source } from './source';
import { breakpoints } from './sources/breakpoints';
import { files } from './sources/files';
import { fallback, lateFiles, missed, placeholders } from './sources/miss';
import { overrideOf } from './sources/overrides';
import { folderRules, runtimeRules } from './sources/rules';

/** What a runtime adds, each list at its place in the order. */
export type FurtherSources = Partial<
  Record<'readers' | 'refusals' | 'first' | 'beforeFiles' | 'later' | 'last', Source[]>
>;

/** The order of sources. The first that has a reply wins. */
export function sourcesWith({
  readers = [],
  refusals = [],
  first = [],
  beforeFiles = [],
  later = [],
  last = [],
}: FurtherSources): Source[] {
  return [
    ...readers,
    breakpoints,
    ...refusals,
    runtimeRules,
    ...first,
    folderRules,
    ...beforeFiles,
    files,
    ...later,
    lateFiles,
    placeholders,
    fallback,
    ...last,
  ];
}

/** Never throws, and waits only where a source does. */
export function decide(call: Call, sources: Source[], from = 0): Awaitable<Outcome> {
  try {
    for (let at = from; at < sources.length; at++) {
      const found = (sources[at] as Source)(call);
      if (found instanceof Promise)
        return found.then(
          (match) => (match ? serve(match, call, sources, at + 1) : decide(call, sources, at + 1)),
          failed,
        );
      if (found) return serve(found, call, sources, at + 1);
    }
    return missed(call).catch(failed);
  } catch (error) {
    return failed(error);
  }
}

/** What would answer, with no effect on anything. */
export async function firstMatch(given: Call, sources: Source[]): Promise<{ call: Call; match?: Match }> {
  let call = given;
  for (const source of sources) {
    const match = await source(call);
    if (match && !match.handsOn) return { call, match };
    call = match?.handsOn?.() ?? call;
  }
  return { call };
}

function serve(match: Match, call: Call, sources: Source[], next: number): Awaitable<Outcome> {
  const rest: Rest = (changed, first) =>
    first ? decide(changed, [first, ...sources.slice(next)]) : decide(changed, sources, next);
  const finish = (result: Outgoing | Outcome | undefined): Awaitable<Outcome> => {
    if (!result || 'kind' in result) return result ?? rest(call);
    if (result.body.proxy) return call.runtime.relay(call, result).then(finish);
    return answered(match.source ? withDelay(result, call, match) : result, match);
  };
  try {
    call.runtime.noteMatch?.(call, match);
    const outcome = andThen(match.answer(rest), finish);
    return outcome instanceof Promise ? outcome.catch((error) => failed(error, match)) : outcome;
  } catch (error) {
    return failed(error, match);
  }
}

function withDelay(outgoing: Outgoing, call: Call, { source }: Match): Outgoing {
  const { head, body } = outgoing;
  // A reply that was written at a breakpoint has waited enough.
  const delay = (source === 'breakpoint' ? undefined : overrideOf(call)?.delay) ?? head.delay ?? call.settings.delay;
  return delay === head.delay ? outgoing : { head: { ...head, delay }, body };
}

function failed(error: unknown, by?: Answerer): Outcome {
  return { kind: 'failed', by, error };
}
