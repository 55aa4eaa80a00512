import type { IncomingMessage } from 'node:http';
import type { Next } from 'koa';
import { RULE_PREFIX, settingsOf } from '../../dialects/dynamock/settings';
import { NO_BODY, NO_CONTENT } from '../../reply/outgoing';
import type { CompiledRule } from '../../rules/rule';
import type { HeaderMap } from '../../rules/types';
import type { Exchange, Layer } from '../exchange';
import { applyAlias } from './aliases';

const WILDCARDS: HeaderMap = {
  'access-control-allow-origin': '*',
  'access-control-allow-methods': '*',
  'access-control-allow-headers': '*',
};

/** Answers preflights here, where no auth middleware can refuse them, unless there is an OPTIONS mock. */
export const cors: Layer = ({ exchange, req }, next) => {
  if (settingsOf(exchange.enterScope()).cors) return withWildcards(exchange, next);
  if (!exchange.allowsCors || !isPreflight(req) || hasOptionsMock(exchange)) return next();
  return exchange.answerWith(undefined, NO_CONTENT);
};

/** What dynamock's `cors: "*"` asks for, whatever the config says. */
async function withWildcards(exchange: Exchange, next: Next): Promise<void> {
  if (exchange.request.method === 'OPTIONS' && !hasOptionsMock(exchange)) {
    exchange.answerWith(undefined, { head: { status: 200, headers: { ...WILDCARDS } }, body: NO_BODY });
    return;
  }
  await next();
  if (!exchange.outgoing || !exchange.ruleId?.startsWith(RULE_PREFIX)) return;
  const { head, body } = exchange.outgoing;
  exchange.outgoing = { head: { ...head, headers: { ...WILDCARDS, ...head.headers } }, body };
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

function hasOptionsMock(exchange: Exchange): boolean {
  const { folder, request } = exchange;
  const isExplicit = ({ matcher, rule }: CompiledRule): boolean =>
    rule.enabled !== false && !!matcher.methods?.includes('OPTIONS') && matcher.matchesHead(request);
  if (
    [exchange.enterScope().rules, folder.rules.value.set].some((set) => set.candidates(request.path).some(isExplicit))
  )
    return true;
  applyAlias(exchange);
  return exchange.candidates.some(({ directory }) => /^(data|hosts\/[^/]+)\/OPTIONS(\/|$)/i.test(directory.label));
}
