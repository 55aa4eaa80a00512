import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../core/errors';
import { dataLabel } from '../core/routes/explain';
import type { Placement } from '../core/routes/placement';
import { displayPath } from '../files/errors';
import { removeLeftovers, requireWritable, writeFileAtomic } from '../files/write';
import type { MockFolder } from './folder';
import { logicTemplate, readTemplate, renderData, type TemplateRequest } from './templates';
import { withTypes } from './typed-logic';

const writtenTo = new WeakSet<MockFolder>();

export function logicExtension({ config }: MockFolder): string | undefined {
  const type = config.mockLogicFileType;
  return type === 'none' ? undefined : type === 'auto' ? 'ts' : type;
}

/** Writes into the folder, and makes the index see it at once. False if the file exists and is kept. */
export function writeMockFile(
  folder: MockFolder,
  placement: Placement,
  name: string,
  content: string | Buffer,
  overwrite = false,
  mode?: number,
): boolean {
  const path = join(placement.directory, name);
  requireWritable(path, folder.config.readOnly);
  // A new folder in its place would be in the way of the one that a checkout or a rename brings back.
  if (folder.existedAtStart && !existsSync(folder.root.path))
    throw new UserError(`Cannot write ${displayPath(path)}: the mocks folder is gone.`, 500);
  if (!writtenTo.has(folder)) for (const each of folder.root.descendants()) removeLeftovers(each.path);
  writtenTo.add(folder);
  const written = writeFileAtomic(path, content, { overwrite, mode });
  folder.noteWritten(placement, name);
  return written;
}

export function removeMockFile(folder: MockFolder, placement: Placement, name: string): void {
  requireWritable(join(placement.directory, name), folder.config.readOnly);
  rmSync(join(placement.directory, name), { force: true });
  folder.noteWritten(placement, name, false);
}

/** `given` is the request that it is for, or its text. */
export function createDataFile(
  folder: MockFolder,
  placement: Placement,
  given: TemplateRequest | string,
): string | undefined {
  const label = dataLabel(folder, placement);
  const text =
    typeof given === 'string'
      ? given
      : given.method === 'WS'
        ? readTemplate('socket.json')
        : renderData(folder, label, given);
  return writeMockFile(folder, placement, `${placement.stem}.${folder.config.mockDataFileType}`, text)
    ? label
    : undefined;
}

/** `route` is its name in the generated types, in quotes, if it is to use them. */
export function createLogicFile(
  folder: MockFolder,
  placement: Placement,
  extension: string,
  route?: string,
): string | undefined {
  const name = `${placement.stem}.${extension}`;
  const isSocket = /\/WS(\/|$)/i.test(placement.label);
  const isTyped = route !== undefined && (!isSocket || extension.endsWith('ts'));
  const template = isSocket ? readTemplate(isTyped ? 'socket-typed.ts' : 'socket.ts') : logicTemplate(extension);
  const text = isTyped ? withTypes(template, placement.label, route) : template;
  return writeMockFile(folder, placement, name, text) ? `${placement.label}/${name}` : undefined;
}
