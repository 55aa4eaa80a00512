import type { Call } from '../call';
import { messageOf, UserError } from '../errors';
import type { Limits } from '../limits';
import { platform } from '../platform';
import { outgoingFromReply } from '../reply/from-reply';
import type { Outgoing } from '../reply/outgoing';
import type { Folder } from '../routes/folder';
import { variantsOf } from '../routes/listing';
import { routeKey } from '../routes/picking';
import type { Route, Variant } from '../routes/route-table';
import { sourceOf } from '../routes/route-table';
import { completeVariant, readableMeta } from '../routes/selection';
import type { Reply } from '../rules/types';
import { nextId } from '../scope/ids';
import type { Breakpoint, DescribedReply, Resumption } from '../scope/pauses';
import type { Match, Source } from '../source';
import { around } from '../source';
import { files } from './files';
import { routeOf } from './overrides';

/** Holds a request. It has a reply of its own only if it is resumed with one. */
export const breakpoints: Source = (call) => (call.scope.breakpoints.length > 0 ? findBreakpoint(call) : undefined);

async function findBreakpoint(call: Call): Promise<Match | undefined> {
  const { scope, request } = call;
  const candidate = routeOf(call);
  const marked = scope.breakpoints.filter(
    ({ matcher, route }) =>
      matcher.matchesHead(request) && (!route || (candidate && route.key === routeKey(candidate))),
  );
  if (marked.length > 0) await call.runtime.readBody();
  const breakpoint = marked.find((tried) => tried.matcher.matchesBody(request));
  if (!breakpoint) return undefined;
  return around(call, async (rest) => {
    if (!scope.breakpoints.includes(breakpoint)) return undefined;
    const { variant, rule } = await hold(call, breakpoint, candidate?.route);
    if (!rule) return variant === undefined ? undefined : rest(call, () => files(call, { picked: variant }));
    const answer = (): Outgoing => outgoingFromReply(rule.rule.reply as Reply, call.folder, rule.origin);
    return rest(call, () => ({ source: 'breakpoint', why: () => [], answer }));
  });
}

function hold(
  { scope, settings, runtime, folder }: Call,
  breakpoint: Breakpoint,
  route: Route | undefined,
): Promise<Resumption> {
  const cap = settings.limits.pausedRequests;
  if (scope.pauses.size >= cap)
    throw new UserError(`${cap} requests are paused already, which is limits.pausedRequests.`, 503);
  const variants = route ? variantsOf(route) : [];
  const id = nextId('pause');
  return new Promise((resolve, reject) => {
    const resume = (how: Resumption): void => {
      cancel();
      if (scope.pauses.delete(id)) scope.emit({ type: 'resume', id });
      resolve(how);
    };
    const cancel = platform.after(breakpoint.timeout ?? settings.pauseTimeout, () => resume({}));
    const entry = runtime.hold(() => {
      reject(new UserError('The client left while its request was paused.'));
      resume({});
    });
    const describeReplies = (): Record<string, DescribedReply> =>
      Object.fromEntries(
        variants.map((each) => [each.suffix, describeReply(folder, route as Route, each, settings.limits)]),
      );
    const pause = { id, breakpoint, entry, variants: variants.map(({ suffix }) => suffix), describeReplies, resume };
    scope.pauses.set(id, pause);
    scope.emit({ type: 'pause', pause });
  });
}

function describeReply(folder: Folder, route: Route, variant: Variant, limits: Limits): DescribedReply {
  const source = sourceOf(variant);
  try {
    const { data, logic, head } = completeVariant(folder, route, variant);
    const isShown =
      data?.role === 'json' && Number(folder.body(data, undefined).bytes?.length) <= limits.journalBodyBytes;
    const title = readableMeta(folder, variant)?.fields.title;
    return {
      source,
      title,
      status: head.status ?? 200,
      headers: head.headers,
      json: isShown ? folder.contents(data) : undefined,
      logic: logic?.label,
    };
  } catch (error) {
    return { source, error: messageOf(error) };
  }
}
