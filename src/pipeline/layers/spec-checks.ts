import type { Config } from '../../config/config';
import { UserError } from '../../core/errors';
import type { Outcome } from '../../core/outcome';
import { outgoingOf } from '../../core/outcome';
import type { Source } from '../../core/source';
import type { Contracts, CheckedMatch as SpecMatch } from '../../openapi/contracts';
import type { Refusal } from '../../openapi/refusal';
import type { Inner, Layer, MockContext, Visit } from '../context';
import { contextOf, slot, visitOf } from '../context';
import { bodyOf } from '../request-body';
import { FORCED_REMARK } from '../sources/forced';
import { entryOf } from './journal';

interface Verdict {
  /** Absent for a method that the spec does not have. */
  match?: SpecMatch;
  refusal: Refusal | undefined;
  lines: string[];
}

const verdicts = slot<Verdict>();
/** The verdict on each body that is shared between requests, by operation and status. */
const replyVerdicts = new WeakMap<object, { operation: object; status?: number; lines: string[] }>();
const loaded = new WeakMap<Config, Promise<Contracts>>();

export function contractsOf({
  config,
  folder,
  server,
}: Pick<Visit, 'config' | 'folder' | 'server'>): Promise<Contracts> {
  const load = ({ Contracts, specSettings }: typeof import('../../openapi')): Contracts =>
    new Contracts(specSettings(config), folder, server.log);
  if (!loaded.has(config)) loaded.set(config, import('../../openapi').then(load));
  return loaded.get(config) as Promise<Contracts>;
}

/** Holds any request that a spec describes against it, and then its reply. */
export const specChecks: Layer = (ctx, next) =>
  visitOf(ctx).config.openapi === undefined ? next() : checkAround(ctx, next);

/** The operation that a request is for. */
export function specMatchOf(ctx: MockContext): SpecMatch | undefined {
  return verdicts.of(ctx)?.match;
}

async function checkAround(ctx: MockContext, next: Inner): Promise<Outcome> {
  const { checkRequest, checkReply, describeViolation, methodRefusal, refusalOf } = await import('../../openapi');
  const contracts = await contractsOf(visitOf(ctx));
  const match = await contracts.match(ctx.method, ctx.path, ctx.request);
  if (!match) {
    const allowed = ctx.method === 'OPTIONS' ? [] : await contracts.methodsAt(ctx.path);
    if (allowed.length > 0) verdicts.set(ctx, { refusal: methodRefusal(ctx.method, allowed), lines: [] });
    return next();
  }
  const { operation } = match;
  if (operation.body || match.stateful) await bodyOf(ctx).parse();
  const violations = checkRequest(match, ctx.request, bodyOf(ctx).error);
  const lines = violations.map((violation) => `${violation.in} ${describeViolation(violation)}`);
  verdicts.set(ctx, { match, lines, refusal: refusalOf(match, ctx.request, violations) });
  noteViolations(ctx, lines);
  if (lines.length > 0 && !match.validate)
    visitOf(ctx).server.log.warn(`${ctx.routePath} breaks the spec: ${summary(lines)}`);

  const outcome = await next();
  const [outgoing, source] = [outgoingOf(outcome), outcome.by?.source];
  if (!outgoing || !source || source === 'proxy' || outgoing.body.type === 'application/problem+json') return outcome;
  const { head, body } = outgoing;
  let verdict = replyVerdicts.get(body);
  if (verdict?.operation !== operation || verdict.status !== head.status) {
    verdict = {
      operation,
      status: head.status,
      lines: checkReply(match, head, body).map((each) => `reply ${describeViolation(each)}`),
    };
    replyVerdicts.set(body, verdict);
  }
  noteViolations(ctx, verdict.lines);
  if (verdict.lines.length === 0) return outcome;
  const complaint = `${source} breaks the spec of ${operation.name}: ${summary(verdict.lines)}`;
  // What the developer has forced by hand is meant to be wrong.
  const isExempt = head.remark === FORCED_REMARK || /^(openapi:|override|breakpoint)/.test(source);
  if (match.enforce.includes('replies') && !isExempt) {
    body.stream?.destroy();
    return { kind: 'failed', by: outcome.by, error: new UserError(complaint, 500) };
  }
  contracts.warnOnce(complaint);
  return outcome;
}

/** With `validate` or `enforce`. It is a source, so that a breakpoint and a forced status come first. */
export const specRefusal: Source = (call) => {
  const { refusal, match, lines = [] } = verdicts.of(contextOf(call)) ?? {};
  if (!refusal) return undefined;
  return {
    source: `openapi:${match?.operation.name ?? call.request.method}`,
    note: refusal.reason ?? summary(lines),
    why: () => [`the request breaks the spec, and gets a ${refusal.status}`, refusal.reason, ...lines],
    answer: refusal.outgoing,
  };
};

function noteViolations(ctx: MockContext, lines: string[]): void {
  const entry = entryOf(ctx);
  if (entry && lines.length > 0) entry.violations = [...(entry.violations ?? []), ...lines.slice(0, 50)];
}

function summary(lines: string[]): string {
  return lines.slice(0, 3).join('; ') + (lines.length > 3 ? `; and ${lines.length - 3} more` : '');
}
