import type { Call } from '../../core/call';
import { nearest } from '../../core/nearest';
import type { NearMiss } from '../../core/outcome';
import type { Match, Source } from '../../core/source';
import type { CheckedMatch } from '../../openapi/contracts';
import type { MockContext } from '../context';
import { contextOf, visitOf } from '../context';
import { contractsOf, specMatchOf } from '../layers/spec-checks';

export const spec: Source = (call) => {
  const match = specMatchOf(contextOf(call));
  return match && operationMatch(call, match);
};

async function operationMatch(call: Call, match: CheckedMatch): Promise<Match> {
  const ctx = contextOf(call);
  const { answerFromState, replyFromSpec, useOf, prefersOne } = await import('../../openapi');
  const { folder, request, scope, store, runtime } = call;
  const use = match.stateful && !prefersOne(ctx.headers as object) ? useOf(match) : undefined;
  const incoming = { request, basePath: runtime.basePath };
  return {
    source: `openapi:${match.operation.name}`,
    why: () => [
      'nothing in the folder answers, and the spec has this operation',
      use && `it is stateful, and will ${use.action} in ${use.collection.template}`,
    ],
    async answer() {
      const isRead = request.method === 'GET' || request.method === 'HEAD';
      const outgoing = use
        ? await store.withState(scope, () =>
            answerFromState(
              match,
              use,
              scope.stateIn(request.scenario, folder.seeds(request.scenario), isRead),
              incoming,
            ),
          )
        : replyFromSpec(match, ctx.headers as object, incoming);
      (await contractsOf(visitOf(ctx))).reportWarnings(match.contract);
      return outgoing;
    },
  };
}

/** Operations on the same path under another method or base path, or that look like a slip. */
export async function nearOperations(ctx: MockContext): Promise<NearMiss[]> {
  if (!visitOf(ctx).config.openapi) return [];
  const { method, path } = ctx;
  const routes = (await (await contractsOf(visitOf(ctx))).all()).flatMap((contract) => contract.routes);
  const near = new Set([
    ...routes.filter((route) => route.startsWith(method) && route.endsWith(path)),
    ...nearest(`${method} ${path}`, routes, 2),
  ]);
  return [...near].slice(0, 3).map((route) => ({ source: `openapi:${route}`, failed: 'its method or path differs' }));
}
