import type { Call } from '../../core/call';
import type { Match, Source } from '../../core/source';
import type { Turn } from '../../upstream/har/replay';
import { contextOf, visitOf } from '../context';

export const harFiles: Source = (call) => {
  const { har, record } = visitOf(contextOf(call)).config;
  return har || record?.har ? findEntry(call, new Set([har ?? [], record?.har ?? []].flat())) : undefined;
};

async function findEntry(call: Call, files: Set<string>): Promise<Match | undefined> {
  const { request, scope, store } = call;
  const { config, folder, server } = visitOf(contextOf(call));
  const { replayOf } = await import('../../upstream/har/replay');
  for (const file of files) {
    const { rules, turns } = await replayOf(file, config, folder.watcher, (message) => server.log.warn(message));
    for (const rule of rules.candidates(request.path)) {
      const { matcher } = rule;
      if (!matcher.matchesHead(request)) continue;
      if (matcher.needsBody) await call.runtime.readBody();
      if (!matcher.matchesBody(request)) continue;
      const list = turns.get(rule) as Turn[];
      const turnAfter = (uses = 0): Turn => list[Math.min(uses, list.length - 1)] as Turn;
      let turn = turnAfter(scope.usesOf(rule));
      return {
        get source() {
          return turn.source;
        },
        why: () => [`it is the next entry for ${matcher.describe()}`],
        async answer() {
          turn = turnAfter(await store.takeUse(scope, rule));
          return turn.outgoing;
        },
      };
    }
  }
  return undefined;
}
