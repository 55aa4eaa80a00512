import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Command } from 'commander';
import { UserError } from '../core/errors';
import { encodeText } from '../core/rules/url-path';
import { displayPath } from '../files/errors';
import { readText } from '../files/text';
import { writeFileAtomic } from '../files/write';
import { BANNER, bundleFolder } from '../hosts/bundle/bundle';
import { requireFolder } from '../hosts/port/start';
import { counted, print } from './print';
import { openProject, warn } from './project';

const TYPES = `${BANNER}
import type { BrowserOptions, Control } from 'mihawk';

export function startMihawk(options?: BrowserOptions): Promise<Control>;
`;

export async function run(command: Command): Promise<number> {
  const { out, force } = command.opts();
  const [, stem, kind] = /^(.+)\.(m?)js$/.exec(resolve(out)) ?? [];
  if (!stem) throw new UserError(`--out takes the name of a module, such as src/mocks.js, not "${out}".`);
  const [file, types, beside] = [resolve(out), `${stem}.d.${kind}ts`, `${stem}.files`];
  const foreign = [file, types].find((path) => existsSync(path) && !readText(path).startsWith(BANNER));
  if (foreign && !force)
    throw new UserError(`${displayPath(foreign)} exists, and mihawk did not write it. Add --force to overwrite it.`);
  const { config, folder, rcFile } = openProject(command);
  if (!config.rules) requireFolder(config.mockDir);

  const { code, onDemand, warnings } = await bundleFolder(folder, config, {
    rcFile,
    specifierOf: (name) => `./${encodeText(basename(beside))}/${name}`,
  });
  for (const { message } of warnings) warn(message);
  for (const [name, text] of onDemand) writeFileAtomic(join(beside, name), text, { overwrite: true });
  writeFileAtomic(file, code, { overwrite: true });
  writeFileAtomic(types, TYPES, { overwrite: true });
  for (const name of existsSync(beside) ? readdirSync(beside) : [])
    if (/^[\da-f]{12}\.js$/.test(name) && !onDemand.has(name)) rmSync(join(beside, name));
  print(`wrote ${displayPath(file)}, ${(gzipSync(code).length / 1000).toFixed(1)} KB gzipped`);
  if (onDemand.size > 0)
    print(`wrote ${counted(onDemand.size, 'large file')} to ${displayPath(beside)}/, to be loaded on demand`);
  return 0;
}
