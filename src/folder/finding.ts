import { FileError, messageOf } from '../files/errors';
import type { MockFile } from './route-table';

export interface Finding {
  /** An error fails `mihawk check`. A note is for `check` alone. */
  level: 'error' | 'warning' | 'note';
  problem: FileError;
  /** The route's, as it is listed. */
  source?: string;
}

export function finding(level: Finding['level'], file: string, reason: string): Finding {
  return { level, problem: new FileError(file, reason) };
}

export function attempt(file: MockFile | undefined, load: (file: MockFile) => unknown): Finding[] {
  try {
    if (file) load(file);
    return [];
  } catch (error) {
    const problem = error instanceof FileError ? error : new FileError((file as MockFile).path, messageOf(error));
    return [{ level: 'error', problem }];
  }
}
