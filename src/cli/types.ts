import type { Command } from 'commander';
import type { Config } from '../config/config';
import { messageOf, UserError } from '../core/errors';
import { displayPath } from '../files/errors';
import { type Finding, finding } from '../folder/finding';
import type { MockFolder } from '../folder/folder';
import { requireFolder } from '../hosts/port/start';
import { typesFileOf } from '../types/types-file';
import { print } from './print';
import { openProject, warn } from './project';

export async function run(command: Command): Promise<number> {
  const { folder, config } = openProject(command);
  if (!config.openapi) requireFolder(config.mockDir);
  const { path, standing, write } = await typesFileOf(folder, config);
  const shown = displayPath(path);
  if (standing === 'foreign' && !command.opts().force)
    throw new UserError(`${shown} was not written by mihawk, and is left as it is. Add --force to replace it.`);
  if (standing !== 'fresh') write();
  print(standing === 'fresh' ? `${shown} is up to date.` : `${standing === 'absent' ? 'created' : 'updated'} ${shown}`);
  if (standing === 'absent')
    print(
      '',
      'Commit it. A running server keeps it up to date. To start a typed logic file:',
      '  npx mihawk new "GET /users/:id" --logic',
    );
  return 0;
}

/** After another command has changed the folder. */
export async function refresh(folder: MockFolder, config: Config): Promise<void> {
  try {
    const { path, standing, write } = await typesFileOf(folder, config);
    if (standing !== 'stale') return;
    write();
    print(`updated ${displayPath(path)}`);
  } catch (error) {
    warn(`The types were not updated. ${messageOf(error)}`);
  }
}

export async function checkTypes(folder: MockFolder, config: Config): Promise<Finding[]> {
  // A file that is broken is reported by its own check.
  const file = await typesFileOf(folder, config).catch(() => undefined);
  return file?.standing === 'stale' ? [finding('error', file.path, 'it is out of date. Run `mihawk types`.')] : [];
}
