import { nextId } from '../../control/runtime-rules';
import { UserError } from '../../files/errors';
import { describeReply } from '../../folder/describe';
import { variantsOf } from '../../folder/listing';
import { routeKey } from '../../folder/picking';
import { outgoingFromReply } from '../../reply/from-reply';
import type { Reply } from '../../rules/types';
import type { JournalEntry } from '../../scope/journal';
import type { Breakpoint, DescribedReply, Resumption } from '../../scope/pauses';
import type { Exchange } from '../exchange';
import { announceOpen, noteRequest } from '../layers/journal';
import { answerFromFiles } from './files';
import { routeOf } from './overrides';

/** Holds a request at a breakpoint. It answers only if it is resumed with a variant or a reply. */
export function answerFromBreakpoint(exchange: Exchange): boolean | Promise<boolean> {
  return exchange.scope.breakpoints.length > 0 && pauseIfMarked(exchange);
}

async function pauseIfMarked(exchange: Exchange): Promise<boolean> {
  const { scope, request } = exchange;
  const candidate = routeOf(exchange);
  const marked = scope.breakpoints.filter(
    ({ matcher, route }) =>
      matcher.matchesHead(request) && (!route || (candidate && route.key === routeKey(candidate))),
  );
  if (marked.length === 0) return false;
  await exchange.readBody();
  const breakpoint = marked.find((tried) => scope.breakpoints.includes(tried) && tried.matcher.matchesBody(request));
  if (!breakpoint) return false;
  const { variant, rule } = await hold(exchange, breakpoint);
  if (exchange.ctx.res.destroyed) throw new UserError('The client left while its request was paused.');
  if (rule) return exchange.answerWith('breakpoint', outgoingFromReply(rule.rule.reply as Reply, rule.origin));
  exchange.pickedVariant = variant;
  return variant !== undefined && answerFromFiles(exchange);
}

function hold(exchange: Exchange, breakpoint: Breakpoint): Promise<Resumption> {
  const { scope, config, ctx } = exchange;
  const cap = config.limits.pausedRequests;
  if (scope.pauses.size >= cap)
    throw new UserError(`${cap} requests are paused already, which is limits.pausedRequests.`, 503);
  const route = routeOf(exchange)?.route;
  const variants = route ? variantsOf(route).map(({ suffix }) => suffix) : [];
  const describeReplies = (): Record<string, DescribedReply> =>
    Object.fromEntries(
      route ? variantsOf(route).map((each) => [each.suffix, describeReply(exchange.folder, route, each)]) : [],
    );
  const id = nextId('pause');
  return new Promise((resolve) => {
    const resume = (how: Resumption): void => {
      clearTimeout(timer);
      ctx.res.off('close', goOn);
      scope.pauses.delete(id);
      scope.emit({ type: 'resume', id });
      resolve(how);
    };
    const goOn = (): void => resume({});
    const timer = setTimeout(goOn, breakpoint.timeout ?? config.pauseTimeout);
    ctx.res.once('close', goOn);
    const pause = { id, breakpoint, entry: exchange.entry as JournalEntry, variants, describeReplies, resume };
    scope.pauses.set(id, pause);
    noteRequest(exchange);
    announceOpen(exchange);
    scope.emit({ type: 'pause', pause });
  });
}
