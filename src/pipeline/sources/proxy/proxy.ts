import type { Call, Runtime } from '../../../core/call';
import { mergeHeads } from '../../../core/reply/outgoing';
import type { Source } from '../../../core/source';
import { around } from '../../../core/source';
import type { Plan } from '../../../upstream/plan';
import { amendPlan, destinationOf, goesFirst, isRemoteJson } from '../../../upstream/plan';
import { contextOf, isHandshake } from '../../context';
import { planOf, settledPlan, withPlan } from './planning';

const load = (): Promise<typeof import('./relay')> => import('./relay');

/** In the modes `always` and `refresh`. */
export const proxyFirst: Source = (call) => (goesFirst(planOf(call)?.mode) ? proxy(call) : undefined);

export const proxy: Source = (call) => {
  const plan = planOf(call);
  // `setJsonByRemote` has a source of its own, ahead of the files.
  if (!plan || plan.mode === 'off' || (isRemoteJson(plan) && !isHandshake(contextOf(call)))) return undefined;
  return { source: 'proxy', why: () => [reasonFor(call, plan)], answer: async () => (await load()).relay(call, plan) };
};

export function reasonFor({ request }: Call, plan: Plan): string {
  const { origin, path } = destinationOf(plan, request.path, request.querystring);
  return `the proxy covers this path in mode ${plan.mode}, and asks ${origin.origin}${path}`;
}

/** For `upstream()`, which records nothing. */
export const proxyForLogic: Source = async (call) => {
  const plan = await settledPlan(call);
  if (!plan || plan.mode === 'off') return undefined;
  return { source: 'proxy', why: () => [], answer: async () => (await load()).relay(call, plan, true) };
};

/** Lets the recorder warn of a request that got another's recording. */
export const watchReplays: Source = (call) =>
  planOf(call)?.mode !== 'record'
    ? undefined
    : around(call, async (rest) => {
        const outcome = await rest(call);
        const source = outcome.kind === 'answered' ? (outcome.by?.source ?? '') : '';
        if (/^(data|hosts)\//.test(source)) await (await import('./recorded-reply')).noteReplay(call, source);
        return outcome;
      });

/** For a reply that says `proxy`. With a mode that lets mocks go first, it only sets the plan. */
export const followProxyReply: Runtime['relay'] = async (call, { head, body }, onward) => {
  const plan = amendPlan(await settledPlan(call), { mode: 'always', ...body.proxy }, call.request.params);
  plan.delay = head.delay ?? plan.delay;
  const planned = withPlan(call, plan);
  if (onward && !goesFirst(plan.mode)) return onward(planned);
  const relayed = await (await load()).relay(planned, plan);
  return { head: mergeHeads(relayed.head, head), body: relayed.body };
};
