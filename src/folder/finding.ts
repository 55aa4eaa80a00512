import { messageOf } from '../core/errors';
import type { MockFile } from '../core/routes/route-table';
import { FileError } from '../files/errors';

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

/** For the errors that the folder keeps, each of which names a file. */
export function errorFinding(problem: Error): Finding {
  return { level: 'error', problem: problem as FileError };
}
