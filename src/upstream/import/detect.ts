import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Limits } from '../../core/limits';
import { FileError } from '../../files/errors';
import { readText } from '../../files/text';
import { importDatabase } from '../../folder/import-database';
import { asHar, harEntries, isHar, readDocument } from '../../formats/har';
import { isKassetteFile, kassetteEntry } from '../../formats/kassette';
import { mocfEntries } from '../../formats/mocf-traffic';
import { isCapture, trafficOfCapture } from '../../formats/mockyeah';
import { requireImportable, type StoredEntry } from '../../formats/stored-traffic';
import { type ImportJob, importEntries } from './entries';

export interface Structure {
  fits(document: unknown, file: string): boolean;
  convert(job: ImportJob, document: unknown, file: string): Promise<void> | void;
}

/** What a JSON or YAML file may be. The first that fits is used, and a file that fits none is a database. */
const STRUCTURES: Structure[] = [
  {
    fits: (document, file) => isHar(document) || /\.har(\.\w+)?$/i.test(file),
    convert: (job, document, file) =>
      importEntries(job, harEntries(asHar(document, file), job.config.limits, file), true),
  },
  {
    fits: isCapture,
    convert: (job, document) =>
      importEntries(job, [{ name: 'the capture', read: async () => trafficOfCapture(document, job.config.limits) }]),
  },
];

export async function importPath(job: ImportJob, path: string, more: Structure[] = []): Promise<void> {
  const { limits } = job.config;
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return importEntries(job, entriesUnder(path, limits));
  requireImportable(path, limits);
  if (isMocf(path)) return importEntries(job, mocfEntries(path, limits));
  const document = readDocument(path, limits);
  const structure = [...more, ...STRUCTURES].find(({ fits }) => fits(document, path));
  return structure ? structure.convert(job, document, path) : importDatabase(job.writer, document, path);
}

function isMocf(file: string): boolean {
  return !/\.(har|zip|json5?|ya?ml)$/i.test(file) && /^\s*(#|\/(?![/*])|https?:\/\/)/i.test(readText(file));
}

function entriesUnder(root: string, limits: Limits): StoredEntry[] {
  const files = filesUnder(root);
  const recordings = files.filter(isKassetteFile);
  if (recordings.length > 0) return recordings.map((file) => kassetteEntry(root, file, limits));
  const holdsCapture = (file: string): boolean => {
    try {
      return isCapture(readDocument(file, limits));
    } catch {
      return false;
    }
  };
  if (!files.some(holdsCapture))
    throw new FileError(root, 'this folder holds no kassette recordings or mockyeah captures. Name one file instead.');
  return files.map((file) => ({
    name: relative(root, file),
    read: async () => trafficOfCapture(readDocument(file, limits), limits),
  }));
}

/** Links are not followed. */
function filesUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== 'node_modules' && name !== '.git')
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesUnder(path) : entry.isFile() ? path : [];
    });
}
