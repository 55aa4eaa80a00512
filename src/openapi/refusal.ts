// What a request that breaks the spec is answered with.

import type { Outgoing } from '../core/reply/outgoing';
import { hasBody } from '../core/rules/matcher';
import type { HeaderMap, RequestView } from '../core/rules/types';
import type { RequestViolation } from './check-request';
import { type Match, mediaFor } from './contract';
import type { CheckedMatch } from './contracts';
import { responseFor, usualResponse } from './operations';
import { replyFromSpec } from './reply';
import { missingCredentials } from './security';

export interface Refusal {
  status: number;
  /** For the log, where the violations do not say it. */
  reason?: string;
  outgoing(): Outgoing;
}

const TITLES: Record<number, string> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  404: 'Not Found',
  405: 'Method Not Allowed',
  409: 'Conflict',
  415: 'Unsupported Media Type',
  422: 'Unprocessable Content',
};

export function refusalOf(
  match: CheckedMatch,
  request: RequestView,
  violations: RequestViolation[],
): Refusal | undefined {
  const { operation, validate, enforce } = match;
  const inItsOwnWords = (status: number, details: object, headers?: HeaderMap): Refusal => ({
    status,
    outgoing: () => errorFromSpec(match, status, details, headers),
  });
  const missing = enforce.includes('security') ? missingCredentials(operation, request) : undefined;
  if (missing) {
    const reason = `it needs ${missing.wanted}`;
    const headers = missing.challenges.length > 0 ? { 'www-authenticate': missing.challenges.join(', ') } : undefined;
    return { ...inItsOwnWords(401, { detail: `${operation.name} needs ${missing.wanted}.` }, headers), reason };
  }
  if (!validate || violations.length === 0) return undefined;
  const errors = violations.map((each) => ({ ...each, detail: `expected ${each.expected}, found ${each.found}` }));
  const details = { detail: `The request breaks the spec of ${operation.name}.`, errors };
  if (!enforce.includes('errors')) return { status: 422, outgoing: () => problem(422, details) };
  const { content = [] } = operation.body ?? {};
  if (hasBody(request) && content.length > 0 && !mediaFor(content, request.headers['content-type'] as string))
    return inItsOwnWords(415, details);
  const liked = violations.every((each) => each.in === 'body') ? [422, 400] : [400, 422];
  return inItsOwnWords(liked.find((status) => responseFor(operation, status)?.code === String(status)) ?? 422, details);
}

/** The body that the spec gives for a status, or else one with these details. */
export function errorFromSpec(match: Match, status: number, details: object, headers?: HeaderMap): Outgoing {
  const response = responseFor(match.operation, status);
  // A lone `default` describes the success.
  if (!response || (response.code === 'default' && response === usualResponse(match.operation)))
    return problem(status, details, headers);
  const { head, body } = replyFromSpec(match, { prefer: `code=${status}` });
  return { head: { ...head, headers: { ...head.headers, ...headers } }, body };
}

export function methodRefusal(method: string, allowed: string[]): Refusal {
  const allow = allowed.join(', ');
  const reason = `the spec has only ${allow} for this path`;
  return {
    status: 405,
    reason,
    outgoing: () => problem(405, { detail: `This path takes ${allow}, not ${method}.` }, { allow }),
  };
}

/** RFC 9457. */
function problem(status: number, details: object, headers?: HeaderMap): Outgoing {
  const bytes = JSON.stringify({ type: 'about:blank', title: TITLES[status], status, ...details }, undefined, 2);
  return { head: { status, headers }, body: { type: 'application/problem+json', bytes } };
}
