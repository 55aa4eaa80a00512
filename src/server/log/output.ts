import { write } from 'node:fs';
import { codeOf } from '../../files/errors';

const FLUSH_MS = 15;
const MAX_BACKLOG_CHARACTERS = 4_000_000;
const STDOUT = 1;

/**
 * Standard output that never holds the server up. `process.stdout` blocks on a slow terminal or a full pipe, so
 * lines are gathered and written from the thread pool, and past a backlog they are counted instead.
 */
export class Output {
  private backlog = '';
  private skipped = 0;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> | undefined;

  print(line: string): void {
    if (this.backlog.length > MAX_BACKLOG_CHARACTERS) this.skipped++;
    else this.backlog += `${line}\n`;
    this.timer ??= setTimeout(() => void this.flush(), FLUSH_MS);
  }

  async flush(): Promise<void> {
    while (this.writing) await this.writing;
    clearTimeout(this.timer);
    this.timer = undefined;
    const text =
      this.backlog + (this.skipped > 0 ? `… ${this.skipped} lines left out: the output is not being read.\n` : '');
    this.backlog = '';
    this.skipped = 0;
    if (!text) return;
    // A Windows console needs Node's own stream to show anything but ASCII.
    if (process.platform === 'win32') return void process.stdout.write(text);
    this.writing = writeAll(Buffer.from(text));
    await this.writing;
    this.writing = undefined;
  }
}

function writeAll(bytes: Buffer): Promise<void> {
  return new Promise((resolve) => {
    write(STDOUT, bytes, (error, written) => {
      if (codeOf(error) === 'EAGAIN') setTimeout(() => resolve(writeAll(bytes)), FLUSH_MS).unref();
      else resolve(error || written === bytes.length ? undefined : writeAll(bytes.subarray(written)));
    });
  });
}
