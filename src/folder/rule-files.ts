import { messageOf } from '../core/errors';
import type { Directory } from '../core/routes/directory';
import { describeFile, isLoadable, type MockFile } from '../core/routes/route-table';
import type { CompiledRule } from '../core/rules/rule';
import { RuleSet } from '../core/rules/rule-set';
import { displayPath, FileError } from '../files/errors';
import { readText } from '../files/text';
import { ignore } from '../files/watcher';
import { FileCache } from './file-cache';
import type { RulesFolder } from './rule-file';
import { compileRuleFile, type LoadedRules, type RuleFile } from './rule-file';

export interface FolderRules {
  set: RuleSet;
  errors: FileError[];
  /** Those of the files that have gone in this run. */
  gone: CompiledRule[];
}

/** `mocks/rules/` in file-name order, then the config's `rules`. A file that stops loading keeps its last rules. */
export class RuleFiles {
  private readonly texts: FileCache<string>;
  /** An unchanged file keeps its very rules, and so their counts of use. */
  private known = new Map<string, LoadedRules & { content: unknown }>();

  private readonly gone = new Map<string, LoadedRules>();

  constructor(private readonly folder: RulesFolder) {
    this.texts = new FileCache(folder.watcher, readText);
  }

  load(): FolderRules {
    const errors: FileError[] = [];
    const rules = new Map<unknown, CompiledRule>();
    const before = this.known;
    this.known = new Map();
    for (const file of this.files()) {
      let loaded = before.get(file.path);
      try {
        const content = file.kind === 'code' ? this.folder.code.loadDefault(file.path) : this.texts.get(file.path);
        if (!loaded || loaded.content !== content) loaded = { content, ...compileRuleFile(this.folder, file, content) };
        errors.push(...loaded.errors);
      } catch (error) {
        errors.push(error instanceof FileError ? error : new FileError(file.path, messageOf(error)));
      }
      if (loaded) this.known.set(file.path, loaded);
      for (const { key, compiled } of loaded?.rules ?? []) rules.set(key ?? compiled, compiled);
    }
    for (const [path, loaded] of before) this.gone.set(path, loaded);
    for (const path of this.known.keys()) this.gone.delete(path);
    const gone = [...this.gone.values()].flatMap((loaded) => loaded.rules.map(({ compiled }) => compiled));
    return { set: new RuleSet([...rules.values()]), errors, gone };
  }

  private files(): RuleFile[] {
    const { root, config, watcher } = this.folder;
    const inFolder = filesUnder(root.child('rules'))
      .filter((file) =>
        file.role === 'logic' ? isLoadable(file, config) : file.role === 'json' || file.extension === 'txt',
      )
      .sort((a, b) => (a.label < b.label ? -1 : 1));
    const named = [config.rules ?? []]
      .flat()
      .map((path) => describeFile(displayPath(path), watcher.watchLinks(path, ignore), ''));
    return [...inFolder, ...named.filter((file) => file.role !== 'logic' || config.mockLogicFileType !== 'none')].map(
      ({ path, label, role }) => ({
        path,
        label,
        kind: role === 'logic' ? 'code' : role === 'content' ? 'mocf' : 'json',
      }),
    );
  }
}

/** A name that starts with `_` is a helper or a fixture. */
function filesUnder(directory: Directory | undefined): MockFile[] {
  if (!directory || directory.name.startsWith('_')) return [];
  const { files, children } = directory.listing;
  return [...files.filter(({ name }) => !name.startsWith('_')), ...children.flatMap(filesUnder)];
}
