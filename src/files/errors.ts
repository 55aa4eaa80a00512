import { isAbsolute, relative, sep } from 'node:path';
import { inspect } from 'node:util';
import { realPathSoFar } from './real-path';

/** A mistake that the user can mend. Its message says it all, so it is shown without a stack. */
export class UserError extends Error {
  /** The HTTP status for when a request caused it. */
  readonly status: number;

  constructor(message: string, status = 400, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

/** Its message quotes the mocks, so a page of another site is not shown it, whatever the status. */
export class PrivateError extends UserError {}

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

// No instanceof here: under Jest, Node's own errors come from another realm.
export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message;
  return typeof message === 'string' && message ? message : (codeOf(error) ?? textOf(error));
}

/** Anything can be thrown, also a value that `String()` rejects. */
function textOf(value: unknown): string {
  return typeof value === 'object' && value !== null && !('message' in value) ? inspect(value) : String(value);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
