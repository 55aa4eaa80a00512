import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Watcher } from '../../files/watcher';
import { DataFile } from '../../folder/data-file';
import type { IndexContext } from '../../folder/directory';
import { Directory, History } from '../../folder/directory';
import type { MockFolder } from '../../folder/folder';
import { type Meta, readMeta } from '../../folder/meta';
import { escapeName, hostFolderName, unescapeName } from '../../folder/names';
import type { PlacementRequest } from '../../folder/placement';
import { describeFile, type MockFile } from '../../folder/route-table';
import { Slots } from '../../folder/slots';
import { checksumOf } from '../recording/identity';
import type { Recording } from '../recording/recording';
import { type Saved, type SaveOptions, saveRecording } from '../recording/save';

/** A directory's names and their paths, grouped by `groupOf`. */
type Groups = Map<string, Map<string, { path: string; isFolder: boolean }>>;

/**
 * Saves many recordings in linear time. Each directory is listed once, and each save is shown only the names that
 * could be its own or clash with it, where the folder's index would list a whole directory again after every write.
 */
export class BulkSaver {
  private readonly directories = new Map<string, Groups>();
  private readonly context: IndexContext;
  /** What a dry run would have written. */
  private readonly plannedMetas = new Map<string, Meta>();

  constructor(
    private readonly folder: MockFolder,
    private readonly options: SaveOptions,
  ) {
    this.context = { ...folder.context, watcher: new Watcher('off') };
  }

  save(target: PlacementRequest, recording: Recording, scenario?: string): Saved {
    const { method = '', host = '', segments } = target;
    const id = checksumOf(recording.meta.when);
    const names = ['data', 'hosts', 'index', method, hostFolderName(host), ...segments].map(escapeName).map(groupOf);
    const wanted = [...new Set(names.flatMap((name) => [name, `${name}~${id}`]))];
    const narrowed: MockFolder = Object.assign(
      Object.create(this.folder, { root: { value: this.narrow(this.folder.root.path, wanted) } }),
      {
        watcher: { touchUpwards: (path: string) => this.note(path, existsSync(path)) },
        data: ({ path }: MockFile) => new DataFile(path, this.folder.config.limits.jsonDepth),
        meta: ({ path }: MockFile) => this.plannedMetas.get(path) ?? readMeta(path),
      },
    );
    const saved = saveRecording(narrowed, target, recording, { ...this.options, scenario });
    if (this.options.dryRun && saved.outcome === 'written') {
      const path = join(this.folder.root.path, saved.label);
      const metaPath = `${recording.isJson ? path.replace(/\.json5?$/, '') : path}.meta.json`;
      this.plannedMetas.set(metaPath, { fields: { when: recording.meta.when } } as Meta);
      for (const planned of [path, metaPath]) this.note(planned, true);
    }
    return saved;
  }

  private narrow(path: string, wanted: string[], name = '', parent?: Directory): Directory {
    const directory = new Directory(path, this.context, new History(), name, parent);
    let listing: Directory['listing'] | undefined;
    const list = (): Directory['listing'] => {
      const found: Directory['listing'] = { files: [], children: [], folders: new Slots(), problems: [] };
      const groups = this.groupsAt(path);
      for (const [own, item] of wanted.flatMap((group) => [...(groups.get(group) ?? [])])) {
        if (item.isFolder) found.children.push(this.narrow(item.path, wanted, own, directory));
        else found.files.push(describeFile(own, item.path, directory.label));
      }
      for (const child of found.children) found.folders.add(child.name, child);
      return found;
    };
    return Object.defineProperty(directory, 'listing', { get: () => (listing ??= list()) });
  }

  private groupsAt(path: string): Groups {
    let groups = this.directories.get(path);
    if (groups) return groups;
    groups = new Map();
    this.directories.set(path, groups);
    const { files, children } = new Directory(path, this.context, new History()).listing;
    for (const item of [...files, ...children]) add(groups, item.name, item.path, item instanceof Directory);
    return groups;
  }

  private note(path: string, exists: boolean, isFolder = false): void {
    if (path === this.folder.root.path || dirname(path) === path) return;
    const [groups, name] = [this.groupsAt(dirname(path)), basename(path)];
    const group = groups.get(groupOf(name));
    if (!exists) group?.delete(name);
    else if (!group?.has(name)) add(groups, name, path, isFolder);
    if (exists) this.note(dirname(path), true, true);
  }
}

function add(groups: Groups, name: string, path: string, isFolder: boolean): void {
  const key = groupOf(name);
  groups.set(key, (groups.get(key) ?? new Map()).set(name, { path, isFolder }));
}

/** A name without its extensions, variant, escapes and case, and then the checksum that it carries, if any. */
function groupOf(name: string): string {
  const base = unescapeName(name).normalize().toUpperCase().toLowerCase();
  const stem = base.replace(/[@~].*/s, '').replace(/(\.(?!\d+(\.|$))\w{1,12})+$/, '');
  return stem + (/~[\da-f]{10}(?![\da-z])/.exec(name)?.[0] ?? '');
}
