import { type Stats, statSync } from 'node:fs';
import { codeOf } from '../../core/errors';
import { parseFileName } from '../../core/routes/names';
import { BINARY_TYPE, contentTypeOf, isTextType } from '../../core/rules/media-types';
import { FileError } from '../../files/errors';
import { readBytes, readText } from '../../files/text';
import { checksum } from '../../node/checksum';
import type { MockFolder } from '../folder';
import { banOn, locate } from './guard';

/** A text field in a browser stalls on more. */
const MAX_BYTES = 1024 * 1024;

export interface OpenFile {
  /** From the mocks folder, with `/`. */
  file: string;
  /** With its line ends, and without a byte-order mark. Absent if it is not shown. */
  text?: string;
  /** Differs whenever its bytes do. `null` if it does not exist, or is not shown. */
  version: string | null;
  /** Why it cannot be written. */
  locked?: string;
}

/** What a write needs besides. */
export interface OnDisk {
  path: string;
  label: string;
  bytes?: Buffer;
  mode?: number;
}

/** Reads a file as it is on the disk now. `label` must come from the index, or have been checked against it. */
export function openFile(folder: MockFolder, label: string): { shown: OpenFile; disk?: OnDisk } {
  const withheld = (locked: string) => ({ shown: { file: label, version: null, locked } });
  const real = locate(folder, label);
  if (!real) return withheld('It is a link that leads out of the mocks folder, or to a hidden file.');
  const ban = banOn(folder, label, real) ?? (folder.config.readOnly ? 'This server has "readOnly" set.' : undefined);
  let stats: Stats | undefined;
  try {
    stats = statSync(real.path, { throwIfNoEntry: false });
  } catch (error) {
    return withheld(
      codeOf(error) === 'ENAMETOOLONG' ? 'Its name is too long.' : `It cannot be read (${codeOf(error)}).`,
    );
  }
  if (!stats) return { shown: { file: label, text: '', version: null, locked: ban }, disk: real };
  if (!stats.isFile()) return withheld('It is not a file.');
  const binary = `It is binary data of ${sizeInWords(stats.size)}.`;
  if (!ban && !mayBeText(label)) return withheld(binary);
  if (stats.size > MAX_BYTES)
    return withheld(`It has ${sizeInWords(stats.size)}, and only files up to ${sizeInWords(MAX_BYTES)} are shown.`);
  try {
    const bytes = readBytes(real.path);
    const text = readText(real.path, bytes);
    if (text.includes('\0')) return withheld(binary);
    const locked =
      ban ??
      (text.startsWith('#!') ? 'It is a script, and code is never written over HTTP.' : undefined) ??
      (stats.mode & 0o200 ? undefined : 'It is marked read-only.');
    const disk = { ...real, bytes, mode: stats.mode & 0o777 };
    return { shown: { file: label, text, version: checksum(bytes, 16), locked }, disk };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return withheld(typeOf(label) === BINARY_TYPE ? binary : `It is not shown: ${error.reason}`);
  }
}

function typeOf(label: string): string {
  const { role, extension } = parseFileName(label.slice(label.lastIndexOf('/') + 1));
  return contentTypeOf(role === 'content' ? extension || 'bin' : 'txt');
}

/** Where the name says nothing, the bytes decide. */
function mayBeText(label: string): boolean {
  return typeOf(label) === BINARY_TYPE || isTextType(typeOf(label));
}

function sizeInWords(bytes: number): string {
  if (bytes < 1024) return `${bytes} bytes`;
  return bytes < 1024 ** 2 ? `${Math.round(bytes / 1024)} KB` : `${Number((bytes / 1024 ** 2).toFixed(1))} MB`;
}
