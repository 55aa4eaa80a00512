import { nearest } from '../../core/nearest';
import type { NearMiss } from '../../core/outcome';
import type { Source } from '../../core/source';
import type { MockContext } from '../context';
import { contextOf, visitOf } from '../context';
import { contractsOf, specMatchOf } from '../layers/spec-checks';

export const spec: Source = (call) => {
  const ctx = contextOf(call);
  const match = specMatchOf(ctx);
  return (
    match && {
      source: `openapi:${match.operation.name}`,
      why: () => ['nothing in the folder answers, and the spec has this operation'],
      async answer() {
        const outgoing = (await import('../../openapi')).replyFromSpec(match, ctx.headers as object);
        (await contractsOf(visitOf(ctx))).reportWarnings(match.contract);
        return outgoing;
      },
    }
  );
};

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
