import { isRecordingMode } from '../../config/proxy-modes';
import type { Outcome } from '../../core/outcome';
import type { Causes } from '../../core/rules/causes';
import type { Cause } from '../../core/rules/matcher';
import { succeededAmong } from '../../core/scope/noting';
import { awaitedIn } from '../../folder/awaited';
import type { Inner, Layer, MockContext } from '../context';
import { visitOf } from '../context';
import { bodyOf } from '../request-body';
import { replaysOf } from '../sources/har';
import { configuredPlan } from '../sources/proxy/planning';
import { scopeOf } from './scope';

/** Notes the requests that some `after` waits for, before their reply leaves. */
export const past: Layer = (ctx, next) => {
  const [scope, { config, folder, arrival }] = [scopeOf(ctx), visitOf(ctx)];
  const mode = config.proxy === undefined ? undefined : configuredPlan(ctx)?.mode;
  // A replay starts where the capture did.
  if (mode === 'capture') return next();
  const inRules = folder.rules.isUsable ? folder.rules.value.set.causes : undefined;
  const all = [awaitedIn(folder, isRecordingMode(mode)), scope.rules.causes, inRules, arrival.rules?.causes];
  const awaited = all.filter((causes) => causes && !causes.isEmpty) as Causes[];
  return awaited.length > 0 || config.har || config.record?.har ? noting(ctx, awaited, next) : next();
};

async function noting(ctx: MockContext, awaited: Causes[], next: Inner): Promise<Outcome> {
  // A broken HAR, or a body that cannot be read, is for whatever needs it to report.
  const inHars = (await replaysOf(ctx).catch(() => [])).map(({ causes }) => causes);
  const readBody = (): unknown =>
    bodyOf(ctx)
      .parse()
      ?.catch(() => {});
  const met: Cause[] = [];
  for (const causes of [...awaited, ...inHars])
    if (!causes.isEmpty) met.push(...(await causes.metBy(ctx.request, readBody)));
  const outcome = await next();
  if (met.length === 0 || outcome.kind !== 'answered') return outcome;
  const { status = outcome.outgoing ? 200 : ctx.res.statusCode } = outcome.outgoing?.head ?? {};
  const [scope, happened] = [scopeOf(ctx), succeededAmong(met, status, outcome.outgoing)];
  if (happened.length > 0) await visitOf(ctx).server.store.edit(scope, () => scope.past.note(happened));
  return outcome;
}
