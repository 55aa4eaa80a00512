import { isAbsolute, relative, sep } from 'node:path';
import { UserError } from '../core/errors';
import { realPathSoFar } from './real-path';

export interface Position {
  line?: number;
  column?: number;
}

/** A mistake in one of the user's files. Reads as `file:line:column: reason`, which editors link. */
export class FileError extends UserError {
  readonly file: string;
  readonly reason: string;
  readonly line: number;
  readonly column: number | undefined;

  constructor(file: string, reason: string, { line = 1, column }: Position = {}, options?: ErrorOptions) {
    super(`${displayPath(file)}:${line}${column ? `:${column}` : ''}: ${reason}`, 500, options);
    this.file = file;
    this.reason = reason;
    this.line = line;
    this.column = column;
  }
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

export function displayPath(path: string): string {
  // On Windows the working directory may be spelt with a short name or a link, where our paths are not.
  const base = isInside(process.cwd(), path) ? process.cwd() : realPathSoFar(process.cwd());
  const shown = isInside(base, path) ? relative(base, path) || '.' : path;
  return shown.split(sep).join('/');
}
