import type { Params } from '../rules/path-pattern';
import type { UrlPath } from '../rules/url-path';
import type { Directory } from './directory';
import { hostFolderName } from './names';
import type { Route } from './route-table';
import { capture, type PatternKind } from './slots';
import type { Target } from './target';

interface Cursor {
  directory: Directory;
  params: Params;
  /** How many segments lie from the first param to the end of the path. */
  looseness: number;
}

export interface Candidate extends Cursor {
  route: Route;
}

const KINDS: PatternKind[] = ['affixed', 'param', 'rest'];

/** `/a.json` and `/a.ts` mean `/a`. */
export function withoutDataExtension(segment: string): string {
  return segment.includes('.') ? segment.replace(/(?<=.)\.(json5?|[cm]?[jt]s)$/, '') : segment;
}

/** Every route that fits, most specific first, and those under `hosts/<host>/` before the others. */
export function candidatesIn(root: Directory, target: Target, host?: string): Candidate[] {
  if (target.method === undefined) return findCandidates([root], target);
  const found = findCandidates(methodFolders(root.child('data'), target.method), target);
  const hosts = host && root.child('hosts');
  if (!hosts) return found;
  return [...findCandidates(methodFolders(hosts.child(hostFolderName(host)), target.method), target), ...found];
}

/** The folders that may answer a method, best first. */
function methodFolders(base: Directory | undefined, method: string): Directory[] {
  const folders: Directory[] = [];
  if (!base) return folders;
  for (const wanted of method === 'HEAD' ? ['HEAD', 'GET', 'ANY'] : method === 'WS' ? [method] : [method, 'ANY']) {
    for (const child of base.listing.children) {
      if (child.name.length === wanted.length && child.name.toUpperCase() === wanted) folders.push(child);
    }
  }
  return folders;
}

/** Every route that fits a path, most specific first. Of equally specific ones, the earlier root's. */
function findCandidates(roots: Directory[], path: UrlPath): Candidate[] {
  const found: Candidate[] = [];
  const cursors = roots.map((directory) => ({ directory, params: {}, looseness: 0 }));
  if (path.segments.length > 0) descend(cursors, path, 0, found);
  else {
    for (const cursor of cursors) addLiteral(cursor, 'index', found);
    for (const cursor of cursors) addPatterns(cursor, 'rest', '', found);
  }
  return found;
}

function descend(cursors: Cursor[], path: UrlPath, depth: number, found: Candidate[]): void {
  if (cursors.length === 0) return;
  const { segments } = path;
  const segment = segments[depth] as string;
  const isLast = depth === segments.length - 1;
  if (isLast) {
    for (const cursor of cursors) {
      if (path.trailingSlash) addIndexes(literalFolders([cursor], segment), found);
      addLiteral(cursor, segment, found);
      const bare = withoutDataExtension(segment);
      if (bare !== segment) addLiteral(cursor, bare, found);
      if (!path.trailingSlash) addIndexes(literalFolders([cursor], bare), found);
    }
  } else descend(literalFolders(cursors, segment), path, depth + 1, found);

  if (!cursors.some(hasPatterns)) return;
  const loose = cursors.map((cursor) => ({ ...cursor, looseness: cursor.looseness || segments.length - depth }));
  for (const kind of KINDS) {
    // A rest param takes as little as lets the folders below it match.
    const lastEnd = kind === 'rest' ? segments.length : depth + 1;
    for (let end = depth + 1; end <= lastEnd; end++) {
      const reachesEnd = end === segments.length;
      if (!reachesEnd && !cursors.some(({ directory }) => directory.listing.folders.patterns.length > 0)) continue;
      const text = segments.slice(depth, end).join('/');
      if (!reachesEnd) descend(patternFolders(loose, kind, text), path, end, found);
      else {
        for (const cursor of loose) {
          if (path.trailingSlash) addIndexes(patternFolders([cursor], kind, text), found);
          addPatterns(cursor, kind, text, found);
          if (!path.trailingSlash) addIndexes(patternFolders([cursor], kind, text), found);
        }
      }
    }
  }
}

function hasPatterns({ directory }: Cursor): boolean {
  return directory.listing.folders.patterns.length > 0 || directory.table.slots.patterns.length > 0;
}

function literalFolders(cursors: Cursor[], segment: string): Cursor[] {
  const next: Cursor[] = [];
  for (const cursor of cursors) {
    for (const directory of cursor.directory.listing.folders.literal(segment))
      next.push({ directory, params: cursor.params, looseness: cursor.looseness });
  }
  return next;
}

function patternFolders(cursors: Cursor[], kind: PatternKind, text: string): Cursor[] {
  const next: Cursor[] = [];
  for (const cursor of cursors) {
    for (const slot of cursor.directory.listing.folders.patterns) {
      const params = slot.kind === kind && capture(slot, text, cursor.params);
      if (params) next.push({ ...cursor, directory: slot.value, params });
    }
  }
  return next;
}

function addIndexes(cursors: Cursor[], found: Candidate[]): void {
  for (const cursor of cursors) addLiteral(cursor, 'index', found);
}

function addLiteral(cursor: Cursor, segment: string, found: Candidate[]): void {
  for (const route of cursor.directory.table.slots.literal(segment))
    found.push({ directory: cursor.directory, params: cursor.params, looseness: cursor.looseness, route });
}

function addPatterns(cursor: Cursor, kind: PatternKind, text: string, found: Candidate[]): void {
  for (const slot of cursor.directory.table.slots.patterns) {
    if (slot.kind !== kind) continue;
    // As `[id].png` answers `/7.png`, `[id].json` answers `/7.json`.
    const dropsJson = kind === 'param' && slot.value.plain?.data?.role === 'json';
    const params = capture(slot, dropsJson ? text.replace(/(?<=.)\.json$/, '') : text, cursor.params);
    if (params) found.push({ directory: cursor.directory, params, looseness: cursor.looseness, route: slot.value });
  }
}
