import { groupOf, parseFileName } from '../core/routes/names';
import type { Placement } from '../core/routes/placement';
import type { MockFile } from '../core/routes/route-table';
import { readBytes } from '../files/text';
import { removeMockFile, writeMockFile } from './create';
import type { MockFolder } from './folder';

export interface WriteReport {
  /** `label` is from the mocks folder. */
  wrote(label: string): void;
  skipped(what: string, reason: string): void;
}

/** Writes imported mocks, each with all of its files or none. It completes one that a killed import left half done. */
export class FileWriter {
  constructor(
    readonly folder: MockFolder,
    readonly report: WriteReport,
    readonly options: { force?: boolean; dryRun?: boolean },
  ) {}

  write(what: string, placement: Placement, files: Record<string, string | Buffer>): void {
    const stems = Object.keys(files).map((name) => parseFileName(name).stem);
    const { folder, options } = this;
    const near = [...new Set(stems.map(groupOf))].flatMap(
      (group) => folder.root.at(placement.label)?.inGroup(group).files ?? [],
    );
    const existing = near.filter(({ stem, role }) => role !== 'logic' && stems.includes(stem));
    const placeholders = existing.filter((file) => folder.isUntouched(file));
    const done = options.force ? [] : existing.filter((file) => holds(file, files[file.name]));
    const missing = Object.entries(files).filter(([name]) => !done.some((file) => file.name === name));
    const clash = existing.find(
      (file) => !placeholders.includes(file) && (missing.length === 0 || !done.includes(file)),
    );
    if (clash && !options.force) {
      this.skip(what, `${clash.label} exists; --force overwrites it`);
      return;
    }
    for (const [name, content] of missing) {
      const overwrite = options.force || placeholders.some((file) => file.name === name);
      if (!options.dryRun) writeMockFile(folder, placement, name, content, overwrite);
      this.report.wrote(`${placement.label}/${name}`);
    }
    for (const { name } of options.dryRun ? [] : placeholders) {
      if (!Object.hasOwn(files, name)) removeMockFile(folder, placement, name);
    }
  }

  skip(what: string, reason: string): void {
    this.report.skipped(what, reason);
  }
}

function holds({ path }: MockFile, content: string | Buffer | undefined): boolean {
  // git may have changed the line ends.
  const plain = (bytes: Buffer): string => bytes.toString('latin1').replaceAll('\r\n', '\n');
  return content !== undefined && plain(readBytes(path)) === plain(Buffer.from(content));
}
