import { resolve } from 'node:path';
import type { Command } from 'commander';
import { displayPath } from '../files/errors';
import { readJsonFile } from '../files/json-file';
import { FileWriter } from '../folder/file-writer';
import { importDatabase } from '../folder/import-database';
import { counted, print } from './print';
import { openProject } from './project';

export function run(command: Command): number {
  const { folder } = openProject(command);
  const { force, dryRun } = command.opts();
  const path = resolve(command.args[0] as string);
  const verb = dryRun ? 'would write' : 'wrote';
  let [written, skipped] = [0, 0];
  const report = {
    wrote(label: string): void {
      written++;
      print(`${verb} ${displayPath(folder.root.path)}/${label}`);
    },
    skipped(what: string, reason: string): void {
      skipped++;
      print(`skipped ${what}: ${reason}`);
    },
  };
  importDatabase(new FileWriter(folder, report, { force, dryRun }), readJsonFile(path), path);
  print('', `${dryRun ? 'Would write' : 'Wrote'} ${counted(written, 'file')}, and skipped ${skipped}.`);
  return 0;
}
