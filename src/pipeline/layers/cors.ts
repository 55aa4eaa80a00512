import type { IncomingMessage } from 'node:http';
import { candidatesOf } from '../../core/call';
import type { Outcome } from '../../core/outcome';
import { answered, withOutgoing } from '../../core/outcome';
import { andThen } from '../../core/platform';
import { NO_BODY, NO_CONTENT } from '../../core/reply/outgoing';
import type { CompiledRule } from '../../core/rules/rule';
import type { HeaderMap } from '../../core/rules/types';
import { RULE_PREFIX, settingsOf } from '../../dialects/dynamock/settings';
import type { Inner, Layer, MockContext } from '../context';
import { slot, visitOf } from '../context';
import { aliasOf } from './aliases';
import { enterScope, scopeOf } from './scope';

const WILDCARDS: HeaderMap = {
  'access-control-allow-origin': '*',
  'access-control-allow-methods': '*',
  'access-control-allow-headers': '*',
};

const choice = slot<boolean>();

/** Answers preflights here, where no auth middleware can refuse them, unless there is an OPTIONS mock. */
export const cors: Layer = (ctx, next) =>
  andThen(enterScope(ctx), (scope) => {
    if (settingsOf(scope).cors) return withWildcards(ctx, next);
    return isPreflight(ctx.req) && allowsCors(ctx) && !hasOptionsMock(ctx) ? answered(NO_CONTENT) : next();
  });

/** For our own routes, which do not go by the config. */
export const chooseCors = choice.set;

export function allowsCors(ctx: MockContext): boolean {
  const { config, arrival } = visitOf(ctx);
  return choice.of(ctx) ?? (config.cors && arrival.cors !== false);
}

/** What dynamock's `cors: "*"` asks for, whatever the config says. */
async function withWildcards(ctx: MockContext, next: Inner): Promise<Outcome> {
  if (ctx.method === 'OPTIONS' && !hasOptionsMock(ctx))
    return answered({ head: { headers: { ...WILDCARDS } }, body: NO_BODY });
  const outcome = await next();
  if (!outcome.by?.ruleId?.startsWith(RULE_PREFIX)) return outcome;
  return withOutgoing(outcome, ({ head, body }) => ({
    head: { ...head, headers: { ...WILDCARDS, ...head.headers } },
    body,
  }));
}

export function addCorsHeaders(req: IncomingMessage, headers: HeaderMap): void {
  const { origin } = req.headers;
  const { vary } = headers;
  if (vary === undefined) headers.vary = 'Origin';
  else if (!/(^|,)\s*(origin|\*)\s*(,|$)/i.test(String(vary))) headers.vary = `${vary}, Origin`;
  if (origin === undefined) {
    headers['access-control-allow-origin'] ??= '*';
    return;
  }
  // With credentials `*` is no wildcard (Fetch standard §3.3.5), so everything is spelt out.
  const exposed = Object.keys(headers).filter((name) => !/^(access-control-|set-cookie$)/.test(name));
  headers['access-control-expose-headers'] = [headers['access-control-expose-headers'] ?? [], exposed]
    .flat()
    .join(', ');
  headers['access-control-allow-origin'] ??= origin;
  headers['access-control-allow-credentials'] ??= 'true';
  if (!isPreflight(req)) return;
  headers['access-control-allow-methods'] ??= req.headers['access-control-request-method'] as string;
  const requested = req.headers['access-control-request-headers'];
  if (requested) headers['access-control-allow-headers'] ??= requested;
}

export function isPreflight({ method, headers }: IncomingMessage): boolean {
  return method === 'OPTIONS' && headers['access-control-request-method'] !== undefined;
}

function hasOptionsMock(ctx: MockContext): boolean {
  const { request } = ctx;
  const { folder } = visitOf(ctx);
  const isExplicit = ({ matcher, rule }: CompiledRule): boolean =>
    rule.enabled !== false && !!matcher.methods?.includes('OPTIONS') && matcher.matchesHead(request);
  if ([scopeOf(ctx).rules, folder.rules.value.set].some((set) => set.candidates(request.path).some(isExplicit)))
    return true;
  return candidatesOf({ folder, request, place: aliasOf(ctx) }).some(({ directory }) =>
    /^(data|hosts\/[^/]+)\/OPTIONS(\/|$)/i.test(directory.label),
  );
}
