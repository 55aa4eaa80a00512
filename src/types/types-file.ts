// Keeps the declaration file in step with the folder.

import { join } from 'node:path';
import { isFile } from '../code/resolve';
import type { Config } from '../config/config';
import { realPathSoFar } from '../files/real-path';
import { readText } from '../files/text';
import { writeFileAtomic } from '../files/write';
import type { MockFolder } from '../folder/folder';
import { typesPathOf } from '../folder/typed-logic';
import { Contract } from '../openapi/contract';
import { specSettings } from '../openapi/contracts';
import { declarationsOf, FIRST_LINE } from './declarations';
import { isSameCode } from './syntax';

export interface TypesFile {
  path: string;
  /** `foreign` is a file of that name that we did not write. */
  standing: 'absent' | 'fresh' | 'stale' | 'foreign';
  write(): void;
}

/** Throws if a file that the types come from is broken. `loaded` are the config's specs, where a server has them. */
export async function typesFileOf(folder: MockFolder, config: Config, loaded?: Contract[]): Promise<TypesFile> {
  const settings = specSettings(config);
  const all =
    loaded ?? (await Promise.all(settings.map(({ spec, remoteRefs }) => Contract.load(spec, { remoteRefs }))));
  const stateful = all.filter((_contract, index) => settings[index]?.stateful);
  const text = declarationsOf(folder, { all, stateful }, hasRefinements(folder));
  const path = typesPathOf(folder);
  const before = isFile(path) ? readText(path) : undefined;
  const write = (): void => {
    const kept = before?.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
    writeFileAtomic(realPathSoFar(path), kept, { overwrite: true });
  };
  if (before === undefined) return { path, write, standing: 'absent' };
  if (!before.includes(FIRST_LINE.split('.')[0] as string)) return { path, write, standing: 'foreign' };
  return { path, write, standing: isSameCode(before, text) ? 'fresh' : 'stale' };
}

function hasRefinements({ root }: MockFolder): boolean {
  return ['types.ts', 'types.d.ts']
    .map((name) => join(root.path, name))
    .some((path) => isFile(path) && /\bexport\b[^;]*?\bRefinements\b/.test(readText(path)));
}
