import { firstMatch } from '../core/decide';
import { askedBy } from '../core/graphql/asked';
import type { Explanation, NearMiss } from '../core/outcome';
import { missed } from '../core/sources/miss';
import { callOf } from '../pipeline/call';
import { layered } from '../pipeline/context';
import type { Engine } from '../pipeline/engine';
import { aliases } from '../pipeline/layers/aliases';
import { SOURCES } from '../pipeline/layers/answer';
import { scenario } from '../pipeline/layers/scenario';
import { enterScope } from '../pipeline/layers/scope';
import { specChecks } from '../pipeline/layers/spec-checks';
import type { MemoryRequest } from '../pipeline/memory';
import { inMemory } from '../pipeline/memory';

export interface Explained {
  source: string | undefined;
  /** Of its GraphQL operation. */
  name?: string;
  reasons: string[];
  near: NearMiss[];
  /** Where nothing answers. */
  miss?: Explanation;
}

/** Finds the match that would serve a request, and asks it why. Nothing is answered, and no user code runs. */
export async function explain(engine: Engine, request: MemoryRequest, isSubscriber = false): Promise<Explained> {
  const { req, res } = inMemory(request);
  // The developer is asking, whatever host the URL names.
  const isOwn = ['origin', 'referer', 'sec-fetch-site'].every((name) => !request.headers[name]);
  const ctx = engine.begin(req, res, { isOwn, isSubscriber });
  await enterScope(ctx);
  await layered([scenario, aliases, specChecks, () => ({ kind: 'passed' })])(ctx);
  const { call, match } = await firstMatch(callOf(ctx), SOURCES);
  const middleware = engine.folder.middleware.value?.file.label;
  const reasons = [...(match?.why() ?? []), middleware && `${middleware} runs first, and may change this`];
  const { explanation } = await missed(call);
  return {
    source: match?.source,
    name: askedBy(ctx.request)?.name,
    reasons: reasons.filter((reason) => typeof reason === 'string'),
    near: explanation.near ?? [],
    miss: match ? undefined : explanation,
  };
}
