import type { Directory } from './directory';
import type { Folder } from './folder';
import { escapeName, hostFolderName, meaningOf, parseVariant, percentEncode, splitExtension } from './names';
import type { Target } from './target';

/** Where a route's files go. */
export interface Placement {
  /** On disk. It may not exist yet. */
  directory: string;
  /** The same from the mocks folder, with `/`. */
  label: string;
  /** The escaped file name, with no extension added. */
  stem: string;
  /** An existing file or folder that differs only by case, which Windows and macOS could not keep apart from ours. */
  caseTwin?: string;
}

export interface PlacementRequest extends Target {
  host?: string;
  /** The segments are file names already, as `[id]` is. */
  escaped?: boolean;
}

/**
 * Names the place for a route, using existing folders and names however they are spelt. Where a name would clash
 * with another's case, a letter of it is escaped.
 */
export function placeRoute(folder: Folder, request: PlacementRequest): Placement {
  const { method, host, segments, trailingSlash } = request;
  const names = request.escaped ? [...segments] : segments.map(escapeName);
  if (trailingSlash || names.length === 0) names.push('index');
  const wantedLast = names.pop() as string;
  const base =
    method === undefined ? [] : host ? ['hosts', escapeName(hostFolderName(host)), method] : ['data', method];
  let directory: Directory | undefined = folder.root;
  let path = folder.root.path;
  let caseTwin: string | undefined;
  const labels: string[] = [];
  const settle = (name: string, existing: string[]): string => {
    const same = existing.find((other) => meaningOf(other) === meaningOf(name));
    if (same !== undefined) return same;
    const twin = existing.find((other) => fold(other) === fold(name));
    if (twin === undefined) return name;
    caseTwin ??= [...labels, twin].join('/');
    return apartFrom(name, existing);
  };
  for (const [depth, wanted] of [...base, ...names].entries()) {
    const known = withKnownParam(directory, wanted);
    const { children = [], files = [] }: Partial<ReturnType<Directory['near']>> = directory?.near(known) ?? {};
    const existing = children.map((child) => child.name);
    const isMethod = depth === base.length - 1;
    let name: string = isMethod
      ? (existing.find((other) => other.toUpperCase() === wanted) ?? wanted)
      : settle(known, existing);
    // Under an escaped name, these folders would never be looked in.
    const isFixed = isMethod || (depth === 0 && base.length > 0);
    if (!isFixed && !existing.includes(name))
      name = apartFrom(
        name,
        files.map((file) => file.name),
      );
    directory = children.find((child) => child.name === name);
    path = directory?.path ?? `${path}/${name}`;
    labels.push(name);
  }
  const last = withKnownParam(directory, wantedLast);
  const stems = (directory?.near(last).files ?? []).map(({ stem }) => routeNameOf(stem));
  return { directory: path, stem: settle(last, stems), label: labels.join('/'), caseTwin };
}

/** Two param names may not stand side by side, so one that is there already is used. */
function withKnownParam(directory: Directory | undefined, name: string): string {
  const shapeOf = (text: string): string => text.replace(/\[(\.\.\.)?[^\]]*\]/g, '[$1]');
  if (!directory || !name.includes('[')) return name;
  return (
    [...directory.table.slots.patterns, ...directory.listing.folders.patterns].find(
      (slot) => shapeOf(slot.name) === shapeOf(name),
    )?.name ?? name
  );
}

export function routeNameOf(stem: string): string {
  const [base, extension] = splitExtension(stem);
  return /[@~]/.test(base) ? parseVariant(base).name + extension : parseVariant(stem).name;
}

export function fold(name: string): string {
  return name.normalize().toUpperCase().toLowerCase();
}

/** Escapes one more character at a time, until the name differs from all others on any file system. */
export function apartFrom(name: string, others: string[]): string {
  const taken = new Set(others.map(fold));
  let result = name;
  while (taken.has(fold(result))) {
    const next = result.replace(
      /^((?:%[\dA-F]{2}|\[[^\]]*\])*)([^%[])/u,
      (_all, done, char) => done + percentEncode(char),
    );
    if (next === result) break;
    result = next;
  }
  return result;
}
