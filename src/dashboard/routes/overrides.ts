import type { Session } from '../control/session';
import type { RouteInfo, Snapshot } from '../control/types';

export interface RouteOverrides {
  variant?: string;
  delay?: number;
  status?: number;
  fault?: string;
  breakpoints: string[];
}

export function routeName({ method, host, path, operation }: RouteInfo): string {
  return `${method} ${host ?? ''}${path}${operation ? ` ${operation}` : ''}`;
}

export function hasSource({ source, variants = [] }: RouteInfo, wanted: string | undefined): boolean {
  return source === wanted || variants.some((variant) => variant.source === wanted);
}

export function overridesOf({ scenario, overrides, breakpoints }: Snapshot, name: string): RouteOverrides {
  return {
    ...overrides.find(({ route }) => route === name),
    variant: scenario.routes[name],
    breakpoints: breakpoints.filter(({ route }) => route === name).map(({ id }) => id),
  };
}

export function overriddenRoutes({ scenario, overrides, breakpoints }: Snapshot): Set<string> {
  return new Set([
    ...Object.keys(scenario.routes),
    ...[...overrides, ...breakpoints].flatMap(({ route }) => route ?? []),
  ]);
}

export async function removeBreakpoints(session: Session, ids: string[]): Promise<void> {
  for (const id of ids) await session.change('DELETE', `breakpoints/${encodeURIComponent(id)}`);
}

export async function clearOverrides(session: Session, snapshot: Snapshot, route: string): Promise<void> {
  const { variant, delay, status, fault, breakpoints } = overridesOf(snapshot, route);
  if (variant !== undefined) await session.change('PUT', 'scenario', { route, name: null });
  if ((delay ?? status ?? fault) !== undefined)
    await session.change('PUT', 'overrides', { route, delay: null, status: null, fault: null });
  await removeBreakpoints(session, breakpoints);
}
