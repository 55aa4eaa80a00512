import { isRecordingMode } from '../../config/proxy-modes';
import type { Call } from '../../core/call';
import { reached } from '../../core/rules/steps';
import { canonicalPath } from '../../core/rules/url-path';
import type { Match, Source } from '../../core/source';
import type { Asked, Replay, Turn } from '../../upstream/har/replay';
import { wouldMislead } from '../../upstream/recording/secret-names';
import type { MockContext } from '../context';
import { contextOf, visitOf } from '../context';
import { configuredPlan, planOf } from './proxy/planning';

export const harFiles: Source = (call) => {
  const { har, record } = visitOf(contextOf(call)).config;
  return har || record?.har ? findEntry(call) : undefined;
};

export async function replaysOf(ctx: MockContext): Promise<Replay[]> {
  const { config, folder, server } = visitOf(ctx);
  const files = [...new Set([config.har ?? [], config.record?.har ?? []].flat())];
  if (files.length === 0) return [];
  const { replayOf } = await import('../../upstream/har/replay');
  const isRecording = isRecordingMode(configuredPlan(ctx)?.mode);
  return Promise.all(
    files.map((file) => replayOf(file, config, folder.watcher, (message) => server.log.warn(message), isRecording)),
  );
}

async function findEntry(call: Call): Promise<Match | undefined> {
  const { request, runtime } = call;
  for (const { requests } of await replaysOf(contextOf(call))) {
    for (const index of [requests.get(canonicalPath(request.path)), requests.get(undefined)]) {
      if (index?.needsBody) await runtime.readBody();
      for (const asked of index?.candidates(request) ?? []) {
        const { matcher } = asked.rule;
        if (!matcher.matchesHead(request)) continue;
        if (matcher.needsBody) await runtime.readBody();
        const match = matcher.matchesBody(request) ? matchOf(call, asked) : undefined;
        if (match) return match;
      }
    }
  }
  return undefined;
}

function matchOf(call: Call, { rule, steps, isCaptured }: Asked): Match | undefined {
  const { scope, store } = call;
  const turnAfter = (uses = 0): Turn | undefined => steps[Math.min(uses, steps.length - 1)]?.item;
  const { step, counted } = isCaptured ? reached(steps, scope.past) : {};
  let turn = isCaptured ? step?.item : turnAfter(scope.usesOf(rule));
  if (!turn) return undefined;
  const { head, body } = turn.outgoing;
  if (planOf(call)?.mode === 'record' && wouldMislead(head.status ?? 200, head.headers, body.bytes ?? ''))
    return undefined;
  return {
    get source() {
      return turn?.source;
    },
    why: () => [`it is the next entry for ${rule.matcher.describe()}`],
    async answer() {
      if (counted)
        await store.edit(scope, () => {
          // Other requests may have taken turns meanwhile.
          const now = reached(steps, scope.past);
          turn = now.step?.item ?? turn;
          if (now.counted) scope.past.countTurn(now.counted);
        });
      if (!isCaptured) turn = turnAfter(await store.takeUse(scope, rule));
      return turn?.outgoing;
    },
  };
}
