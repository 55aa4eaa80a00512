import { existsSync } from 'node:fs';
import { relative, sep } from 'node:path';
import type { Command } from 'commander';
import { CLI_DEFAULTS, type Config, mergeOptions } from '../config/config';
import { loadRcFile, rcFileAbove } from '../config/rc-file';
import type { Watcher } from '../files/watcher';
import { MockFolder } from '../folder/folder';
import { printable } from '../log/style';
import { optionsFromEnvironment } from './environment';
import { optionsFromFlags } from './flags';

export interface Project {
  config: Config;
  warnings: string[];
  rcFile?: string;
}

/** The rc file with the flags laid over it. */
export function loadProject(command: Command, watcher?: Watcher): Project {
  const flags = { options: { ...optionsFromEnvironment(), ...optionsFromFlags(command).options } };
  const rc = loadRcFile(command.optsWithGlobals().config, watcher);
  const above = rc.file || flags.options.mockDir ? undefined : rcFileAbove(process.cwd());
  if (!above) return { config: mergeOptions(rc.options, flags.options), warnings: rc.warnings, rcFile: rc.file };
  const shown = portablePath(above);
  // A first miss would leave a second mocks folder here.
  const isStray = !existsSync(CLI_DEFAULTS.mockDir) && flags.options.autoCreate === undefined;
  const hint = `There is no config in this folder, but there is one at ${shown}. Run mihawk there, or add --config ${shown}.`;
  return {
    config: mergeOptions(isStray ? { autoCreate: false } : {}, flags.options),
    warnings: [isStray ? `${hint} A miss creates no file here until you run mihawk init.` : hint],
  };
}

/** For commands that run once. */
function loadOnce(command: Command): Omit<Project, 'warnings'> {
  const { config, warnings, rcFile } = loadProject(command);
  warnings.forEach(warn);
  return { config: { ...config, watch: false, cache: true }, rcFile };
}

export function configOf(command: Command): Config {
  return loadOnce(command).config;
}

export function openProject(command: Command): Omit<Project, 'warnings'> & { folder: MockFolder } {
  const project = loadOnce(command);
  return { ...project, folder: new MockFolder(project.config, { warn }) };
}

export function warn(message: string): void {
  console.error(`warning: ${printable(message)}`);
}

/** From the working directory, with `/`. */
export function portablePath(path: string): string {
  return relative(process.cwd(), path).split(sep).join('/') || '.';
}
