import { isRecordingMode } from '../../../config/proxy-modes';
import type { Call } from '../../../core/call';
import { requestWith } from '../../../core/call';
import { isFailedResult } from '../../../core/graphql/result';
import type { Awaitable } from '../../../core/platform';
import { andThen } from '../../../core/platform';
import type { Folder } from '../../../core/routes/folder';
import type { Variant } from '../../../core/routes/route-table';
import { completeVariant, readableMeta } from '../../../core/routes/selection';
import { proxyOptionsSchema } from '../../../core/rules/schema';
import { validated } from '../../../core/rules/validate';
import type { Overrides } from '../../../core/scope/scope';
import type { Source } from '../../../core/source';
import { around } from '../../../core/source';
import { readBytes } from '../../../files/text';
import type { Plan } from '../../../upstream/plan';
import { amendPlan, isRemoteJson, planFor } from '../../../upstream/plan';
import { wouldMislead } from '../../../upstream/recording/secret-names';
import type { MockContext } from '../../context';
import { contextOf, visitOf } from '../../context';
import { forwardOriginOf } from '../../layers/forward';
import { scopeOf } from '../../layers/scope';
import { TimeLimit } from '../../time-limit';

/** For each call that the proxy has had a look at: what it will do. */
const plans = new WeakMap<Call, Plan>();

export function planOf(call: Call): Plan | undefined {
  return plans.get(call);
}

/** Settles what the proxy will do before files are looked up, since its place, key and scenario steer that. */
export const planProxy: Source = (call) => {
  const plan = plans.has(call) ? undefined : configuredPlan(contextOf(call));
  if (!plan) return undefined;
  // Only a call that is being answered has its own request changed.
  const foreseen = (): Call => withPlan({ ...call, request: requestWith(call.request, {}) }, plan);
  return around(foreseen, (rest) => andThen(withHook(call, plan), (chosen) => rest(withPlan(call, chosen))));
};

/** For what asks the proxy ahead of its turn: a rule's reply, or `upstream()`. */
export function settledPlan(call: Call): Awaitable<Plan | undefined> {
  const plan = plans.get(call) ?? configuredPlan(contextOf(call));
  return plan && !plans.has(call) ? withHook(call, plan) : plan;
}

export function withPlan(call: Call, plan: Plan): Call {
  const { request, folder, settings } = call;
  const { recordAs, delay } = plan;
  request.key = plan.key;
  if (recordAs) request.scenario = recordAs;
  // While recording into a scenario, plain data is no hit. Logic alone and resources are programs, and go on running.
  const skips: Call['skips'] = (route, variant) =>
    (!!recordAs &&
      !!variant.data &&
      variant.scenario !== recordAs &&
      !completeVariant(folder, route, variant).resource) ||
    (!isRemoteJson(plan) && misleads(folder, variant));
  const planned = {
    ...call,
    place: plan.place || call.place,
    skips: plan.mode === 'record' ? skips : undefined,
    settings: delay === undefined ? settings : { ...settings, delay },
  };
  plans.set(planned, plan);
  return planned;
}

export function configuredPlan(ctx: MockContext): Plan | undefined {
  const { config } = visitOf(ctx);
  const plan = config.proxy === undefined ? undefined : planFor(config, ctx.path, forwardOriginOf(ctx));
  if (!plan) return undefined;
  const { overrides } = scopeOf(ctx);
  const { recording = config.recordAs ? { as: config.recordAs } : undefined }: Overrides = overrides;
  const records = isRecordingMode(plan.mode);
  // The config's `--record-as` does not overrule a mode that says never to record.
  const mayStart = overrides.recording !== undefined || plan.mode === 'fallback';
  if (recording === null && records) return { ...plan, mode: 'fallback' };
  if (!recording || !(records || mayStart)) return plan;
  return { ...plan, mode: recording.mode ?? (records ? plan.mode : 'record'), recordAs: recording.as ?? plan.recordAs };
}

/** While the backend is in use, a recorded failure must not stop a retry, nor a stand-in credential be sent to it. */
function misleads(folder: Folder, variant: Variant): boolean {
  const { recorded, status = 200, headers, when } = readableMeta(folder, variant)?.fields ?? {};
  const { data } = variant;
  if (!recorded || !data) return false;
  const { bytes } = folder.body(data, undefined);
  if (when?.operation && isFailedResult(String(bytes))) return true;
  return wouldMislead(status, headers, bytes ?? readBytes(data.path));
}

function withHook(call: Call, plan: Plan): Awaitable<Plan> {
  const { hook } = plan;
  if (!hook) return plan;
  return andThen(call.runtime.readBody(), async () => {
    const limit = new TimeLimit(call.settings.limits.logicMs, contextOf(call).res);
    const chosen = await limit.wait(Promise.resolve(hook(call.request)), undefined, 'The proxy hook');
    return chosen ? amendPlan(plan, validated(proxyOptionsSchema, chosen, 'result of the proxy hook')) : plan;
  });
}
