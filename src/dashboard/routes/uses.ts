import type { BriefRequest, RouteInfo } from '../control/types';
import { forcedRouteOf } from '../requests/outcome';
import { routeName } from './overrides';

/** How many of these requests each route has answered, with any of its variants or with a forced reply. */
export function countUses(requests: BriefRequest[]): (info: RouteInfo) => number {
  const counts = new Map<string | null, number>();
  for (const request of requests) {
    const key = forcedRouteOf(request) ?? request.source;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return (info) => {
    const sources = [info.source, ...(info.variants ?? []).map(({ source }) => source)];
    const keys = new Set(info.kind === 'file' ? [...sources, routeName(info)] : sources);
    return [...keys].reduce((sum, key) => sum + (counts.get(key) ?? 0), 0);
  };
}
