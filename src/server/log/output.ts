import { write } from 'node:fs';
import { codeOf } from '../../files/errors';

const FLUSH_MS = 15;
const MAX_BACKLOG_LINES = 30_000;
const STDOUT = 1;

/** An object is worded when it is written, which is quicker in a batch than between requests. */
type Line = string | { toString(): string };

/**
 * Standard output that never holds the server up. `process.stdout` blocks on a slow terminal or a full pipe, so
 * lines are gathered and written from the thread pool, and past a backlog they are counted instead.
 */
export class Output {
  private backlog: Line[] = [];
  private skipped = 0;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> | undefined;

  print(line: Line): void {
    if (this.backlog.length >= MAX_BACKLOG_LINES) this.skipped++;
    else this.backlog.push(line);
    this.timer ??= setTimeout(() => void this.flush(), FLUSH_MS);
  }

  async flush(): Promise<void> {
    while (this.writing) await this.writing;
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.skipped > 0) this.backlog.push(`… ${this.skipped} lines left out: the output is not being read.`);
    const text = this.backlog.length > 0 ? `${this.backlog.map(String).join('\n')}\n` : '';
    this.backlog = [];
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
