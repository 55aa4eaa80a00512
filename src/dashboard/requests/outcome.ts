import type { BriefRequest } from '../control/types';

/** A preflight or a middleware's reply has no source either. */
export function isMiss({ source, note }: BriefRequest): boolean {
  return source === null && !!note?.startsWith('no mock');
}

export function isFailure({ status, error }: BriefRequest): boolean {
  return !!error || (status ?? 0) >= 400;
}

export function isProxied({ source }: BriefRequest): boolean {
  return source === 'proxy';
}

export function answeredBy(request: BriefRequest): string {
  if (isMiss(request)) return 'No mock';
  return request.source ?? request.note ?? (request.duration === null ? 'Waiting' : 'No file or rule');
}

/** A spec, a schema or the fallback answered, so a file could take over. */
export function isGenerated({ source }: BriefRequest): boolean {
  return /^(openapi:|schema$|fallback$)/.test(source ?? '');
}

/** The route in whose place an override answered. */
export function forcedRouteOf({ source, note }: BriefRequest): string | undefined {
  return source === 'override' ? note?.replace(/^forced on /, '') : undefined;
}
