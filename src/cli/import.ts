import { resolve } from 'node:path';
import type { Command } from 'commander';
import { scenarioNameSchema } from '../core/rules/schema';
import { validated } from '../core/rules/validate';
import { FileWriter } from '../folder/file-writer';
import { Contract } from '../openapi/contract';
import { specSettings } from '../openapi/contracts';
import { isSpec } from '../openapi/document';
import { importSpec } from '../openapi/import';
import { importPath, type Structure } from '../upstream/import/detect';
import type { ImportJob } from '../upstream/import/entries';
import { counted, print } from './print';
import { openProject } from './project';

const PROGRESS_STEP = 1000;

const SPEC: Structure = {
  fits: isSpec,
  async convert({ writer, config }, _document, file) {
    const remoteRefs = specSettings(config).some((setting) => setting.remoteRefs);
    importSpec(writer, await Contract.load(file, { remoteRefs }), (message) => print(`warning ${message}`));
  },
};

export async function run(command: Command): Promise<number> {
  const { config, folder } = openProject(command);
  const { force, dryRun } = command.opts();
  const path = resolve(command.args[0] as string);
  const verb = dryRun ? 'would write' : 'wrote';
  let [written, skipped] = [0, 0];
  const report = {
    wrote(label: string): void {
      written++;
      print(`${verb} ${folder.shown(label)}`);
    },
    skipped(what: string, reason: string): void {
      skipped++;
      print(`skipped ${what}: ${reason}`);
    },
  };
  const secrets = new Set<string>();
  const job: ImportJob = {
    config,
    writer: new FileWriter(folder, report, { force, dryRun }),
    // The program has a --host of its own, which takes the value and keeps a list.
    host: [command.optsWithGlobals().host].flat().at(-1),
    scenario: command.opts().as && validated<string>(scenarioNameSchema, command.opts().as, '--as'),
    progress(done, total) {
      if (done > 0 && done % PROGRESS_STEP === 0) console.error(`${done} of ${total} entries`);
    },
    redacted(names) {
      for (const name of names) secrets.add(name);
    },
  };
  await importPath(job, path, [SPEC]);
  if (secrets.size > 0) print(`redacted ${[...secrets].join(', ')}`);
  print('', `${dryRun ? 'Would write' : 'Wrote'} ${counted(written, 'file')}, and skipped ${skipped}.`);
  return 0;
}
