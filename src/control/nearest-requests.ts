import type { Matcher } from '../core/rules/matcher';
import type { LoggedRequest } from '../store/logged-request';

const SHOWN = 3;

/** The requests that came closest to matching, in words. It keeps none of them, since a parsed body may be large. */
export async function showNearest(
  matcher: Matcher,
  requests: AsyncIterable<LoggedRequest>,
  counts: (request: LoggedRequest) => boolean = () => true,
): Promise<string[]> {
  let nearest: { distance: number; lines: string[] }[] = [];
  for await (const request of requests) {
    if (!counts(request)) continue;
    const failures = matcher.failures(request);
    // A wrong path says less than any other difference.
    const distance = failures.length + (failures.some((text) => text.startsWith('path')) ? 1.5 : 0);
    const lines = [`  ${lineOf(request)}`, ...failures.map((text) => `    ${text}`)];
    nearest = [{ distance, lines }, ...nearest].sort((a, b) => a.distance - b.distance).slice(0, SHOWN);
  }
  if (nearest.length === 0) return ['There were no other requests in this scope.'];
  return ['Nearest requests:', ...nearest.flatMap(({ lines }) => lines)];
}

export function lineOf({ method, url, path, operation, status, source }: LoggedRequest): string {
  return `${method} ${operation ? `${path} ${operation}` : url} → ${status ?? 'no reply'}${source ? ` from ${source}` : ''}`;
}
