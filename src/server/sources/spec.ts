import type { Outgoing } from '../../reply/outgoing';
import type { Answer, Exchange } from '../exchange';

/** Holds any request that a spec describes against it. With `validate`, one that breaks it is answered here. */
export function answerInvalidRequest(exchange: Exchange): boolean | Promise<boolean> {
  return exchange.config.openapi !== undefined && validateRequest(exchange);
}

async function validateRequest(exchange: Exchange): Promise<boolean> {
  const { request, engine, ctx } = exchange;
  const { checkRequest, describeViolation } = await import('../../openapi');
  const contracts = await engine.contracts();
  const match = await contracts.match(request.method, request.path);
  exchange.specMatch = match;
  if (!match) return false;
  if (match.operation.body) await exchange.readBody();
  const violations = checkRequest(match, request, exchange.bodyError);
  if (violations.length === 0) return false;
  const lines = violations.map((violation) => `${violation.in} ${describeViolation(violation)}`);
  noteViolations(exchange, lines);
  if (!match.validate) {
    engine.log.warn(`${ctx.routePath} breaks the spec: ${summary(lines)}`);
    return false;
  }
  const source = `openapi:${match.operation.name}`;
  if (exchange.dryRun) return exchange.wouldAnswer(source, 'the request breaks the spec, and gets a 422', ...lines);
  exchange.note = summary(lines);
  const errors = violations.map((violation) => ({
    ...violation,
    detail: `expected ${violation.expected}, found ${violation.found}`,
  }));
  // RFC 9457.
  const problem = {
    type: 'about:blank',
    title: 'Unprocessable Content',
    status: 422,
    detail: `The request breaks the spec of ${match.operation.name}.`,
    errors,
  };
  return exchange.answerWith(source, {
    head: { status: 422 },
    body: { type: 'application/problem+json', bytes: JSON.stringify(problem, undefined, 2) },
  });
}

export async function askSpec(exchange: Exchange): Promise<Answer | undefined> {
  const { specMatch: match, request, engine } = exchange;
  if (!match) return undefined;
  const source = `openapi:${match.operation.name}`;
  if (exchange.dryRun) return { source, reason: 'nothing in the folder answers, and the spec has this operation' };
  const { replyFromSpec } = await import('../../openapi');
  const outgoing = replyFromSpec(match, request.headers as object);
  (await engine.contracts()).reportWarnings(match.contract);
  return { source, outgoing };
}

/** The verdict on each body that is shared between requests, by operation and status. */
const verdicts = new WeakMap<object, { operation: object; status?: number; lines: string[] }>();

export async function noteInvalidReply(exchange: Exchange, { head, body }: Outgoing): Promise<void> {
  const { specMatch: match, source, engine } = exchange;
  if (!match || source === 'proxy' || body.type === 'application/problem+json') return;
  let verdict = verdicts.get(body);
  if (verdict?.operation !== match.operation || verdict.status !== head.status) {
    const { checkReply, describeViolation } = await import('../../openapi');
    verdict = {
      operation: match.operation,
      status: head.status,
      lines: checkReply(match, head, body).map((violation) => `reply ${describeViolation(violation)}`),
    };
    verdicts.set(body, verdict);
  }
  if (verdict.lines.length === 0) return;
  noteViolations(exchange, verdict.lines);
  (await engine.contracts()).warnOnce(
    `${source} breaks the spec of ${match.operation.name}: ${summary(verdict.lines)}`,
  );
}

function noteViolations({ entry }: Exchange, lines: string[]): void {
  if (entry) entry.violations = [...(entry.violations ?? []), ...lines.slice(0, 50)];
}

function summary(lines: string[]): string {
  return lines.slice(0, 3).join('; ') + (lines.length > 3 ? `; and ${lines.length - 3} more` : '');
}
