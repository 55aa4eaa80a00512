import { writeMockFile } from './create';
import type { MockFolder } from './folder';
import { parseFileName } from './names';
import type { Placement } from './placement';

export interface WriteReport {
  /** `label` is from the mocks folder. */
  wrote(label: string): void;
  skipped(what: string, reason: string): void;
}

/** Writes imported mocks, each with all of its files or none. */
export class FileWriter {
  constructor(
    readonly folder: MockFolder,
    readonly report: WriteReport,
    readonly options: { force?: boolean; dryRun?: boolean },
  ) {}

  write(what: string, placement: Placement, files: Record<string, string | Buffer>): void {
    const stems = Object.keys(files).map((name) => parseFileName(name).stem);
    const clash = this.folder
      .directoryAt(placement.label)
      ?.listing.files.find(({ stem, role }) => role !== 'logic' && stems.includes(stem));
    if (clash && !this.options.force) {
      this.skip(what, `${clash.label} exists; --force overwrites it`);
      return;
    }
    for (const [name, content] of Object.entries(files)) {
      if (!this.options.dryRun) writeMockFile(this.folder, placement, name, content, this.options.force);
      this.report.wrote(`${placement.label}/${name}`);
    }
  }

  skip(what: string, reason: string): void {
    this.report.skipped(what, reason);
  }
}
