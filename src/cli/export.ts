import { resolve } from 'node:path';
import type { Command } from 'commander';
import { UserError } from '../core/errors';
import { displayPath } from '../files/errors';
import { writeFileAtomic } from '../files/write';
import { print } from './print';

const EXPORTERS = new Map<string, (command: Command) => Promise<string>>([
  ['har', async (command) => (await import('./export-har')).exportHar(command)],
  ['charles', async (command) => (await import('./export-charles')).exportCharles(command)],
]);

export async function run(command: Command): Promise<number> {
  const exporter = EXPORTERS.get(command.args[0] as string);
  if (!exporter)
    throw new UserError(`Cannot export "${command.args[0]}". The formats are: ${[...EXPORTERS.keys()].join(', ')}.`);
  const text = await exporter(command);
  const { output, force } = command.opts();
  if (output === undefined) {
    process.stdout.write(text);
    return 0;
  }
  const path = resolve(output);
  if (!writeFileAtomic(path, text, { overwrite: force }))
    throw new UserError(`${displayPath(path)} exists; --force overwrites it.`);
  print(`wrote ${displayPath(path)}`);
  return 0;
}
