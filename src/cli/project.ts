import type { Command } from 'commander';
import { type Config, mergeOptions } from '../config/config';
import { loadRcFile } from '../config/rc-file';
import type { Watcher } from '../files/watcher';
import { MockFolder } from '../folder/folder';
import { printable } from '../server/log/style';
import { optionsFromFlags } from './flags';

export interface Project {
  config: Config;
  warnings: string[];
  rcFile?: string;
}

/** The rc file with the flags laid over it. */
export function loadProject(command: Command, watcher?: Watcher): Project {
  const flags = optionsFromFlags(command);
  const rc = loadRcFile(command.optsWithGlobals().config, watcher);
  return { config: mergeOptions(rc.options, flags.options), warnings: rc.warnings, rcFile: rc.file };
}

/** For commands that run once. */
export function configOf(command: Command): Config {
  const { config, warnings } = loadProject(command);
  warnings.forEach(warn);
  return { ...config, watch: false, cache: true };
}

export function openProject(command: Command): { config: Config; folder: MockFolder } {
  const config = configOf(command);
  return { config, folder: new MockFolder(config, { warn }) };
}

export function warn(message: string): void {
  console.error(`warning: ${printable(message)}`);
}
