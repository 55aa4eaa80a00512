import { nearest } from '../nearest';
import type { RequestView } from '../rules/types';
import { Spellings } from '../spellings';
import type { Folder } from './folder';
import { perVersion } from './folder';
import { type ListedRoute, listRoutes, variantsOf } from './listing';
import { withoutDataExtension } from './lookup';
import { type Placement, placeRoute } from './placement';
import { sourceOf, type Variant } from './route-table';
import type { Target } from './target';

export interface MissExplanation {
  error: string;
  /** The file that would answer, unless it is there and has not. */
  create?: string;
  nearest: string[];
}

const NEAREST_SHOWN = 3;

export function placeForMiss(folder: Folder, target: Target): Placement {
  const segments = [...target.segments];
  if (segments.length > 0 && !target.trailingSlash) segments.push(withoutDataExtension(segments.pop() as string));
  return placeRoute(folder, { ...target, segments, method: target.method === 'HEAD' ? 'GET' : target.method });
}

export function explainMiss(
  folder: Folder,
  request: Pick<RequestView, 'method' | 'path'>,
  target: Target,
): MissExplanation {
  const placement = placeForMiss(folder, target);
  const hint = placement.caseTwin
    ? ` Paths are case-sensitive, and ${folder.shown(placement.caseTwin)} differs by case.`
    : '';
  return {
    error: `No mock answers ${request.method} ${request.path}.${hint}`,
    create:
      placement.caseTwin || hasPlainFile(folder, placement) ? undefined : folder.shown(dataLabel(folder, placement)),
    nearest: nearestFiles(folder, target).map((label) => folder.shown(label)),
  };
}

function hasPlainFile({ root }: Folder, { label, stem }: Placement): boolean {
  return !!root
    .at(label)
    ?.near(stem)
    .files.some((file) => file.stem === stem && file.role !== 'meta');
}

const routesByPath = perVersion((folder) => {
  const byPath = new Map<string, ListedRoute[]>();
  for (const listed of listRoutes(folder)) byPath.set(listed.path, [...(byPath.get(listed.path) ?? []), listed]);
  const paths = [...byPath.keys()];
  const withParams = paths.filter((path) => path.includes(':'));
  return { byPath, withParams, spellings: new Spellings(paths.filter((path) => !path.includes(':'))) };
});

/** The same path under another method first, then paths that look like a slip. */
function nearestFiles(folder: Folder, { segments, method }: Target): string[] {
  const all = routesByPath(folder);
  const wanted = `/${segments.join('/')}`;
  const ends = segments.slice(-20).map((_segment, at, last) => `/${last.slice(at).join('/')}`);
  const byPath = new Map<string, string[]>();
  for (const written of new Set([...all.spellings.near(wanted), ...ends, ...all.withParams])) {
    // A param takes whatever stands in its place, so it is no difference.
    const path = written.includes(':') ? fillParams(written, segments) : written;
    for (const listed of all.byPath.get(written) ?? []) {
      const labels = byPath.get(path) ?? [];
      byPath.set(path, labels);
      labels[listed.method === method ? 'unshift' : 'push'](sourceOf(variantsOf(listed.route)[0] as Variant));
    }
  }
  // A forgotten or surplus prefix, such as `/api`, is far by letters but a common slip.
  const shifted = [...byPath.keys()].filter((path) => path !== '/' && (path.endsWith(wanted) || wanted.endsWith(path)));
  const paths = new Set([...nearest(wanted, byPath.keys(), NEAREST_SHOWN), ...shifted]);
  return [...paths].flatMap((path) => byPath.get(path) ?? []).slice(0, NEAREST_SHOWN);
}

function fillParams(path: string, segments: string[]): string {
  return path
    .split('/')
    .map((segment, index) => (segment.startsWith(':') ? (segments[index - 1] ?? segment) : segment))
    .join('/');
}

export function dataLabel(folder: Folder, { label, stem }: Placement): string {
  return `${label}/${stem}.${folder.root.shelf.types.mockDataFileType}`;
}
