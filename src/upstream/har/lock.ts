import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../core/errors';
import { displayPath } from '../../files/errors';
import { realPathSoFar } from '../../files/real-path';
import { readText } from '../../files/text';
import { writeFileAtomic } from '../../files/write';
import { checksum } from '../../node/checksum';

/** Two servers would each write the file without the other's entries. Returns the function that lets go. */
export function lockForRecording(file: string): () => void {
  const lock = join(tmpdir(), `mihawk-${checksum(realPathSoFar(file), 24)}.lock`);
  if (!writeFileAtomic(lock, String(process.pid))) {
    const holder = Number(readText(lock));
    if (isRunning(holder))
      throw new Error(
        `another mihawk (process ${holder}) is recording to ${displayPath(file)}. Stop it, or name another file in record.har.`,
      );
    writeFileAtomic(lock, String(process.pid), { overwrite: true });
  }
  return () => rmSync(lock, { force: true });
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
