// Playwright keeps bodies in files of their own, beside the HAR or with it in a zip.

import { dirname } from 'node:path';
import { messageOf } from '../core/errors';
import type { Limits } from '../core/limits';
import { FileError } from '../files/errors';
import { readBytes } from '../files/text';
import { readBodyFile } from './stored-traffic';

export function isZipName(file: string): boolean {
  return /\.zip$/i.test(file);
}

export function harTextIn(zip: string, limits: Limits): string {
  const [har] = unzip(zip, limits, (name) => name.endsWith('.har')).values();
  if (!har) throw new FileError(zip, 'this zip holds no .har file.');
  return har.toString();
}

/** Gives the function that reads a `_file`. */
export function attachmentsOf(file: string, limits: Limits): (name: unknown) => Buffer {
  let members: Map<string, Buffer> | undefined;
  return (name) => {
    if (!isZipName(file)) return readBodyFile(dirname(file), name, limits);
    members ??= unzip(file, limits, () => true);
    const bytes = members.get(String(name));
    if (!bytes) throw new Error(`its body file "${name}" is not in the zip`);
    return bytes;
  };
}

function unzip(zip: string, { importBytes }: Limits, isWanted: (name: string) => boolean): Map<string, Buffer> {
  const { unzipSync }: typeof import('fflate') = require('fflate');
  let total = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    total += originalSize;
    if (total > importBytes) throw new Error(`it expands past ${importBytes} bytes, which is limits.importBytes`);
    return isWanted(name);
  };
  try {
    return new Map(
      Object.entries(unzipSync(readBytes(zip), { filter })).map(([name, bytes]) => [name, Buffer.from(bytes)]),
    );
  } catch (error) {
    throw new FileError(zip, `this zip cannot be read: ${messageOf(error)}.`);
  }
}
