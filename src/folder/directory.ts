import { type Dirent, readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { codeOf, FileError, isInside, messageOf } from '../files/errors';
import type { Watcher } from '../files/watcher';
import { isIgnored } from './names';
import { buildRouteTable, describeFile, type FileTypes, type MockFile, type RouteTable } from './route-table';
import { Slots } from './slots';

interface Listing {
  files: MockFile[];
  children: Directory[];
  folders: Slots<Directory>;
  problems: FileError[];
  table?: RouteTable;
}

/** What all the directories of one index share. */
export interface IndexContext {
  watcher: Watcher;
  types: FileTypes;
  /** Whether a file still holds what was created for a miss. */
  isUntouched(file: MockFile): boolean;
}

/** Every name that a directory has had in this run. */
export class History {
  readonly files = new Set<string>();
  readonly folders = new Map<string, History>();

  of(name: string): History {
    if (!this.folders.has(name)) this.folders.set(name, new History());
    return this.folders.get(name) as History;
  }
}

/** One directory of the index. Requests are looked up here, and a URL never becomes a disk path. */
export class Directory {
  private current: Listing | undefined;
  private previous: Directory[] = [];

  constructor(
    readonly path: string,
    protected readonly context: IndexContext,
    readonly history: History,
    readonly name = '',
    readonly parent?: Directory,
  ) {}

  /** From the mocks folder, with `/`. */
  get label(): string {
    return this.parent?.parent ? `${this.parent.label}/${this.name}` : this.name;
  }

  get listing(): Listing {
    this.current ??= this.list();
    return this.current;
  }

  get table(): RouteTable {
    const { listing } = this;
    listing.table ??= buildRouteTable(listing.files, this.context.types, this.isUntouched);
    return listing.table;
  }

  child(name: string): Directory | undefined {
    return this.listing.folders.literal(name)[0];
  }

  /** This directory and all below it, in name order. */
  *descendants(): Generator<Directory> {
    yield this;
    for (const child of this.listing.children) yield* child.descendants();
  }

  private readonly forget = (): void => {
    this.previous = this.current?.children ?? this.previous;
    this.current = undefined;
  };

  private readonly isUntouched = (file: MockFile): boolean => {
    this.context.watcher.watchFile(file.path, this.forget);
    return this.context.isUntouched(file);
  };

  protected list(): Listing {
    const listing: Listing = { files: [], children: [], folders: new Slots(), problems: [] };
    this.context.watcher.watchDirectory(this.path, this.forget);
    const known = new Map(this.previous.map((child) => [child.name, child]));
    const { label } = this;
    for (const entry of this.entries(listing.problems)) {
      const { name } = entry;
      if (isIgnored(name)) continue;
      const target = entry.isSymbolicLink()
        ? this.follow(name, listing.problems)
        : { path: this.path + sep + name, kind: entry };
      if (target?.kind.isFile()) {
        listing.files.push(describeFile(name, target.path, label));
        this.history.files.add(name);
      } else if (target?.kind.isDirectory()) {
        const kept = known.get(name);
        const child =
          kept?.path === target.path
            ? kept
            : new Directory(target.path, this.context, this.history.of(name), name, this);
        listing.children.push(child);
        listing.folders.add(name, child);
      }
    }
    return listing;
  }

  private entries(problems: FileError[]): Dirent[] {
    try {
      return readdirSync(this.path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') problems.push(new FileError(this.path, `cannot be listed (${messageOf(error)})`));
      return [];
    }
  }

  private follow(
    name: string,
    problems: FileError[],
  ): { path: string; kind: Pick<Dirent, 'isFile' | 'isDirectory'> } | undefined {
    const link = join(this.path, name);
    try {
      const path = this.context.watcher.watchLinks(link, this.forget);
      if (!this.liesUnder(path)) return { path, kind: statSync(link) };
      problems.push(new FileError(link, 'this link leads back to a folder above it, so it is skipped'));
    } catch {
      this.context.watcher.watchFile(link, this.forget);
      problems.push(new FileError(link, 'this link leads nowhere, so it is skipped'));
    }
    return undefined;
  }

  private liesUnder(path: string): boolean {
    return isInside(path, this.path) || (this.parent?.liesUnder(path) ?? false);
  }
}

/** A directory with all that it has ever held, for lookups alone: its files may be gone. */
export class FormerDirectory extends Directory {
  protected override list(): Listing {
    const { history, context, path, label } = this;
    const files = [...history.files].map((name) => describeFile(name, join(path, name), label));
    const children = [...history.folders].map(
      ([name, own]) => new FormerDirectory(join(path, name), context, own, name, this),
    );
    const folders = new Slots<Directory>();
    for (const child of children) folders.add(child.name, child);
    return { files, children, folders, problems: [], table: buildRouteTable(files, context.types, () => false) };
  }
}
