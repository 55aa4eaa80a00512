import { mergeHeads, type Outgoing } from '../../reply/outgoing';
import { proxyOptionsSchema } from '../../rules/schema';
import type { ProxyOptions } from '../../rules/types';
import { validated } from '../../rules/validate';
import {
  amendPlan,
  destinationOf,
  goesFirst,
  isRecordingMode,
  isRemoteJson,
  type Plan,
  planFor,
} from '../../upstream/plan';
import type { Answer, Exchange } from '../exchange';
import { TimeLimit } from '../time-limit';

/** Settles what the proxy will do, before files are looked up. In the modes `always` and `refresh` it answers now. */
export function answerFromProxyFirst(exchange: Exchange): boolean | Promise<boolean> {
  return exchange.config.proxy !== undefined && settleAndAnswer(exchange);
}

async function settleAndAnswer(exchange: Exchange): Promise<boolean> {
  const plan = await settlePlan(exchange);
  if (!goesFirst(plan?.mode) || (isRemoteJson(plan) && !exchange.dryRun)) return false;
  return exchange.accept(await askProxy(exchange));
}

export async function settlePlan(exchange: Exchange): Promise<Plan | undefined> {
  if (exchange.plan) return exchange.plan;
  const { config, request, scope } = exchange;
  let plan = planFor(config, request.path, exchange.forwardOrigin);
  if (!plan) return undefined;
  const { recording = config.recordAs ? { as: config.recordAs } : undefined } = scope.overrides;
  const records = isRecordingMode(plan.mode);
  // The config's `--record-as` does not overrule a mode that says never to record.
  const mayStart = scope.overrides.recording !== undefined || plan.mode === 'fallback';
  if (recording === null && records) plan.mode = 'fallback';
  else if (recording && (records || mayStart))
    plan = { ...plan, mode: records ? plan.mode : 'record', recordAs: recording.as ?? plan.recordAs };
  if (plan.hook && !exchange.dryRun) {
    await exchange.readBody();
    const limit = new TimeLimit(config.limits.logicMs, exchange.ctx.res);
    const chosen = await limit.wait(Promise.resolve(plan.hook(request)), undefined, 'The proxy hook');
    if (chosen) plan = amendPlan(plan, validated(proxyOptionsSchema, chosen, 'result of the proxy hook'));
  }
  return adopt(exchange, plan);
}

function adopt(exchange: Exchange, plan: Plan): Plan {
  exchange.plan = plan;
  exchange.request.key = plan.key;
  if (plan.place) exchange.pathUnderData = plan.place;
  if (plan.recordAs) exchange.request.scenario = plan.recordAs;
  return plan;
}

/** For a reply that says `proxy`. With a mode that lets mocks go first, it only sets the plan, and gives nothing. */
export async function followProxyReply(
  exchange: Exchange,
  { head, body }: Outgoing,
  mayPass: boolean,
): Promise<Outgoing | undefined> {
  const options = body.proxy as ProxyOptions;
  const plan = adopt(
    exchange,
    amendPlan(await settlePlan(exchange), { mode: 'always', ...options }, exchange.request.params),
  );
  plan.delay = head.delay ?? plan.delay;
  if (mayPass && !goesFirst(plan.mode)) return undefined;
  const { relay } = await import('../relay');
  const relayed = await relay(exchange, plan);
  return { head: mergeHeads(relayed.head, head), body: relayed.body };
}

/** `forLogic` is for `upstream()`, which records nothing. */
export async function askProxy(exchange: Exchange, forLogic = false): Promise<Answer | undefined> {
  const plan = await settlePlan(exchange);
  if (!plan || plan.mode === 'off') return undefined;
  // It has been asked already, ahead of the files.
  if (isRemoteJson(plan) && !forLogic && !exchange.dryRun && !exchange.isHandshake) return undefined;
  if (exchange.dryRun) {
    const { origin, path } = destinationOf(plan, exchange.request.path, exchange.request.querystring);
    return {
      source: 'proxy',
      reason: `the proxy covers this path in mode ${plan.mode}, and asks ${origin.origin}${path}`,
    };
  }
  const { relay } = await import('../relay');
  if (!forLogic) exchange.source = 'proxy';
  return { source: 'proxy', outgoing: await relay(exchange, plan, forLogic) };
}

/** Lets the recorder warn of a request that got another's recording. */
export async function noteReplay(exchange: Exchange): Promise<void> {
  const { source, engine, config } = exchange;
  if (!source || !/^(data|hosts)\//.test(source)) return;
  await exchange.readBody();
  const { requestOf } = await import('../relay');
  await (await engine.recorder()).noteReplay(source, requestOf(exchange), config);
}
