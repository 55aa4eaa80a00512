import {
  CODE_EXTENSIONS,
  type FileName,
  meaningOf,
  parseFileName,
  parseVariant,
  splitExtension,
  unescapeName,
} from './names';
import { hasParam, Slots } from './slots';

export interface MockFile extends FileName {
  name: string;
  /** With symbolic links resolved. */
  path: string;
  /** From the mocks folder, with `/`: `data/GET/users.json`. */
  label: string;
}

/** The files that share one name: `users@empty.json`, `users@empty.ts`, `users@empty.meta.json`. */
export interface Variant {
  /** `@empty`, `~admins`, `@empty~admins`, or '' for the plain files. */
  suffix: string;
  scenario?: string;
  case?: string;
  data?: MockFile;
  logic?: MockFile;
  meta?: MockFile;
}

export interface Route {
  /** Still escaped. */
  name: string;
  plain?: Variant;
  /** By suffix. */
  variants: Variant[];
  /** A second URL of files that are listed under another. */
  secondary?: boolean;
}

export interface RouteTable {
  routes: Route[];
  slots: Slots<Route>;
  /** Files that lose to another of the same name and role. */
  shadowed: [loser: MockFile, winner: MockFile][];
  /** Placeholders whose route another file has. */
  displaced: MockFile[];
}

export interface FileTypes {
  mockDataFileType: string;
  mockLogicFileType: string;
}

export function describeFile(name: string, path: string, folderLabel: string): MockFile {
  const { role, stem, extension } = parseFileName(name);
  return { role, stem, extension, name, path, label: folderLabel ? `${folderLabel}/${name}` : name };
}

export function isLoadable(file: MockFile, { mockLogicFileType: type }: FileTypes): boolean {
  return type === 'auto' ? (CODE_EXTENSIONS as readonly string[]).includes(file.extension) : file.extension === type;
}

/** Lower wins where several files could play one part. */
export function rankOf(file: MockFile, types: FileTypes): number {
  if (file.role === 'content') return -2;
  if (file.role === 'logic') return (CODE_EXTENSIONS as readonly string[]).indexOf(file.extension);
  return file.extension === types.mockDataFileType ? 10 : 11;
}

/** Where two files claim one route, one that `isUntouched` gives way, whatever their types. Only such files are read. */
export function buildRouteTable(
  files: MockFile[],
  types: FileTypes,
  isUntouched: (file: MockFile) => boolean,
): RouteTable {
  const rivals: Variant[] = [];
  const table = arrange(files, types, rivals);
  const displaced = new Set(table.shadowed.map(([, winner]) => winner).filter(isUntouched));
  for (const { data, logic } of rivals) {
    if (data && !isUntouched(data)) continue;
    if (data) displaced.add(data);
    if (logic && isUntouched(logic)) displaced.add(logic);
  }
  if (displaced.size === 0) return table;
  const kept = files.filter((file) => !displaced.has(file));
  return { ...arrange(kept, types, []), displaced: [...displaced] };
}

/** Adds to `rivals` the plain files that share their route with others. */
function arrange(files: MockFile[], types: FileTypes, rivals: Variant[]): RouteTable {
  const table: RouteTable = { routes: [], slots: new Slots(), shadowed: [], displaced: [] };
  const byKey = new Map<string, Route>();
  const place = (name: string, variant: Variant, secondary: boolean): void => {
    const key = hasParam(name) ? `/${name}` : unescapeName(name);
    let route = byKey.get(key);
    if (!route) {
      route = { name, variants: [], secondary };
      byKey.set(key, route);
      table.routes.push(route);
      table.slots.add(name, route);
    }
    route.secondary &&= secondary;
    if (!variant.suffix && route.plain) rivals.push(route.plain, variant);
    if (!variant.suffix && !route.plain) route.plain = variant;
    // `page.html` and `page.css` may both answer `/page`, each when its meta says so.
    else if (variant.suffix || variant.meta) route.variants.push(variant);
  };
  const later: [string, Variant][] = [];
  for (const siblings of groupSiblings(files, types, table.shadowed)) {
    const { stem } = fileOf(siblings);
    const isContent = siblings.data?.role === 'content';
    if (stem.startsWith('_') && !siblings.data && !siblings.meta) continue;
    // Without a meta, `logo@2x.png` is just an image.
    const isEvents = siblings.data?.extension === 'sse';
    const mayVary = !isContent || isEvents || siblings.meta;
    let [base, extension] = isContent && mayVary ? splitExtension(stem) : [stem, ''];
    // A lone `logo@down.png.meta.json` is a variant of `logo.png`.
    if (!siblings.data && /[@~]/.test(stem)) [base, extension] = splitExtension(stem);
    const parsed = mayVary ? parseVariant(base) : { name: base };
    const suffix = (parsed.scenario ? `@${parsed.scenario}` : '') + (parsed.case ? `~${parsed.case}` : '');
    const variant = suffix ? { ...siblings, suffix, scenario: parsed.scenario, case: parsed.case } : siblings;
    place(isEvents ? parsed.name : parsed.name + extension, variant, false);
    if (suffix && !hasParam(stem)) later.push([stem, siblings]);
    // `report.csv` with a meta answers `/report` too.
    if (isContent && extension) later.push([isEvents ? parsed.name + extension : parsed.name, variant]);
    else if (isContent && /^index\.html?$/.test(stem)) later.push(['index', variant]);
  }
  for (const [name, variant] of later) place(name, variant, true);
  for (const route of table.routes) {
    if (route.variants.length > 1) route.variants.sort((a, b) => (a.suffix < b.suffix ? -1 : 1));
  }
  return table;
}

function groupSiblings(files: MockFile[], types: FileTypes, shadowed: RouteTable['shadowed']): Iterable<Variant> {
  const groups = new Map<string, Variant>();
  for (const file of files) {
    if (file.role === 'logic' && !isLoadable(file, types)) continue;
    const key = meaningOf(file.stem);
    const group = groups.get(key) ?? { suffix: '' };
    groups.set(key, group);
    const part = file.role === 'logic' || file.role === 'meta' ? file.role : 'data';
    const rival = group[part];
    if (!rival || rankOf(file, types) < rankOf(rival, types)) group[part] = file;
    if (rival) shadowed.push(group[part] === file ? [rival, file] : [file, rival]);
  }
  // `ticks.sse` stands for `/ticks`, so `ticks.meta.json` and `ticks.ts` are its too.
  for (const [key, group] of groups) {
    const bare = group.data?.extension === 'sse' ? groups.get(key.slice(0, -'.sse'.length)) : undefined;
    if (!bare || bare.data) continue;
    group.meta ??= bare.meta;
    group.logic ??= bare.logic;
    groups.delete(key.slice(0, -'.sse'.length));
  }
  return groups.values();
}

/** The file that stands for a variant. */
export function fileOf({ data, logic, meta }: Variant): MockFile {
  return (data ?? logic ?? meta) as MockFile;
}

/** How a variant is named in logs and in `x-mihawk-source`. */
export function sourceOf(variant: Variant): string {
  return fileOf(variant).label;
}
