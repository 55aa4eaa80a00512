import { groupOf } from './names';
import type { FileTypes, MockFile, RouteTable } from './route-table';
import { buildRouteTable, describeFile } from './route-table';
import { Slots } from './slots';

export interface Entry {
  name: string;
  /** Where the shelf keeps it. */
  path: string;
  isFolder: boolean;
}

/** Where an index gets its names: a disk, or a bundle. `onChange` is called once, when the answer may be another. */
export interface Shelf {
  types: FileTypes;
  list(directory: Directory, onChange: () => void): { entries: Entry[]; problems?: Error[] };
  /** Whether a file still holds what was created for a miss. */
  isUntouched(file: MockFile, onChange: () => void): boolean;
}

interface Names {
  files: MockFile[];
  children: Directory[];
}

interface Listing extends Names {
  folders: Slots<Directory>;
  problems: Error[];
  table?: RouteTable;
  groups?: Map<string, Names>;
  isSorted?: boolean;
}

/** Every name that a directory has had in this run. */
export class History {
  readonly files = new Set<string>();
  readonly folders = new Map<string, History>();
}

const byName = (a: { name: string }, b: { name: string }): number => (a.name < b.name ? -1 : 1);

/** One directory of the index. Requests are looked up here, and a URL never becomes a disk path. */
export class Directory {
  /** From the mocks folder, with `/`. */
  readonly label: string;
  private current: Listing | undefined;
  /** Listing again keeps what has not changed. */
  private previous: Listing | undefined;

  constructor(
    readonly path: string,
    readonly shelf: Shelf,
    readonly history = new History(),
    readonly name = '',
    readonly parent?: Directory,
  ) {
    this.label = parent?.parent ? `${parent.label}/${name}` : name;
  }

  /** In name order. */
  get listing(): Listing {
    const listing = this.unsorted;
    if (!listing.isSorted) for (const list of [listing.files, listing.children]) list.sort(byName);
    listing.isSorted = true;
    return listing;
  }

  get table(): RouteTable {
    const { listing } = this;
    listing.table ??= this.tableOf(listing.files);
    return listing.table;
  }

  child(name: string): Directory | undefined {
    return this.listing.folders.literal(name)[0];
  }

  /** By its label, such as `data/GET/users`. */
  at(label: string): Directory | undefined {
    const step = (directory: Directory | undefined, name: string) =>
      directory?.near(name).children.find((child) => child.name === name);
    return label.split('/').reduce(step, this);
  }

  /** This directory and all below it, in name order. */
  *descendants(): Generator<Directory> {
    yield this;
    for (const child of this.listing.children) yield* child.descendants();
  }

  /** Only what could be this name's route or clash with it, so that writing a file does not cost more beside many. */
  near(name: string, checksum?: string): Names {
    const [plain, marked] = [this.inGroup(groupOf(name)), this.inGroup(`${groupOf(name)}~${checksum}`)];
    return { files: [...plain.files, ...marked.files].sort(byName), children: plain.children };
  }

  inGroup(group: string): Names {
    const listing = this.unsorted;
    if (!listing.groups) {
      listing.groups = new Map();
      for (const file of listing.files) groupIn(listing, file.name)?.files.push(file);
      for (const child of listing.children) groupIn(listing, child.name)?.children.push(child);
    }
    return listing.groups.get(group) ?? { files: [], children: [] };
  }

  /** Its listing as it stands, which may be out of order. */
  get unsorted(): Listing {
    return this.current ?? this.list();
  }

  readonly forget = (): void => {
    this.previous = this.current ?? this.previous;
    this.current = undefined;
  };

  private readonly forgetTable = (): void => {
    for (const listing of [this.current, this.previous]) if (listing) listing.table = undefined;
  };

  tableOf(files: MockFile[]): RouteTable {
    return buildRouteTable(files, this.shelf.types, (file) => this.shelf.isUntouched(file, this.forgetTable));
  }

  private list(): Listing {
    const { entries, problems = [] } = this.shelf.list(this, this.forget);
    const { previous } = this;
    if (previous && holdsJust(previous, entries)) {
      this.current = Object.assign(previous, { problems });
      return previous;
    }
    const listing: Listing = { files: [], children: [], folders: new Slots(), problems };
    const known = new Map(previous?.children.map((child) => [child.name, child]));
    for (const entry of entries.sort(byName)) this.add(listing, entry, known.get(entry.name));
    this.current = listing;
    return listing;
  }

  add(listing: Listing, { name, path, isFolder }: Entry, known?: Directory): void {
    const { history } = this;
    listing.isSorted = false;
    if (isFolder) {
      if (!history.folders.has(name)) history.folders.set(name, new History());
      const child =
        known?.path === path ? known : new Directory(path, this.shelf, history.folders.get(name), name, this);
      listing.children.push(child);
      listing.folders.add(name, child);
      groupIn(listing, name)?.children.push(child);
    } else {
      const file = describeFile(name, path, this.label);
      history.files.add(name);
      listing.files.push(file);
      listing.table = undefined;
      groupIn(listing, name)?.files.push(file);
    }
  }
}

function holdsJust({ files, children }: Names, entries: Entry[]): boolean {
  if (files.length + children.length !== entries.length) return false;
  const known = new Map([...files, ...children].map((each) => [each.name, each]));
  return entries.every(
    ({ name, path, isFolder }) => known.get(name)?.path === path && known.get(name) instanceof Directory === isFolder,
  );
}

function groupIn({ groups }: Listing, name: string): Names | undefined {
  if (groups && !groups.has(groupOf(name))) groups.set(groupOf(name), { files: [], children: [] });
  return groups?.get(groupOf(name));
}
