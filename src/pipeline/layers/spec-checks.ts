import type { Config } from '../../config/config';
import type { Outcome } from '../../core/outcome';
import { outgoingOf } from '../../core/outcome';
import type { Source } from '../../core/source';
import type { Match as SpecMatch } from '../../openapi/contract';
import type { Contracts } from '../../openapi/contracts';
import type { Inner, Layer, MockContext, Visit } from '../context';
import { contextOf, slot, visitOf } from '../context';
import { bodyOf } from '../request-body';
import { entryOf } from './journal';

interface Verdict {
  match: SpecMatch & { validate: boolean };
  violations: ReturnType<typeof import('../../openapi').checkRequest>;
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
    new Contracts(specSettings(config), folder.watcher, server.log);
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
  const { checkRequest, checkReply, describeViolation } = await import('../../openapi');
  const contracts = await contractsOf(visitOf(ctx));
  const match = await contracts.match(ctx.method, ctx.path);
  if (!match) return next();
  const { operation } = match;
  if (operation.body) await bodyOf(ctx).parse();
  const violations = checkRequest(match, ctx.request, bodyOf(ctx).error);
  const lines = violations.map((violation) => `${violation.in} ${describeViolation(violation)}`);
  verdicts.set(ctx, { match, violations, lines });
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
  if (verdict.lines.length > 0)
    contracts.warnOnce(`${source} breaks the spec of ${operation.name}: ${summary(verdict.lines)}`);
  return outcome;
}

/** With `validate`. It is a source, so that a breakpoint and a forced status come first. */
export const specRefusal: Source = (call) => {
  const verdict = verdicts.of(contextOf(call));
  if (!verdict?.match.validate || verdict.lines.length === 0) return undefined;
  const { name } = verdict.match.operation;
  const errors = verdict.violations.map((each) => ({
    ...each,
    detail: `expected ${each.expected}, found ${each.found}`,
  }));
  // RFC 9457.
  const problem = {
    type: 'about:blank',
    title: 'Unprocessable Content',
    status: 422,
    detail: `The request breaks the spec of ${name}.`,
    errors,
  };
  return {
    source: `openapi:${name}`,
    note: summary(verdict.lines),
    why: () => ['the request breaks the spec, and gets a 422', ...verdict.lines],
    answer: () => ({
      head: { status: 422 },
      body: { type: 'application/problem+json', bytes: JSON.stringify(problem, undefined, 2) },
    }),
  };
};

function noteViolations(ctx: MockContext, lines: string[]): void {
  const entry = entryOf(ctx);
  if (entry && lines.length > 0) entry.violations = [...(entry.violations ?? []), ...lines.slice(0, 50)];
}

function summary(lines: string[]): string {
  return lines.slice(0, 3).join('; ') + (lines.length > 3 ? `; and ${lines.length - 3} more` : '');
}
