import { write, writeSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { codeOf, messageOf } from '../core/errors';
import { appendToFile } from '../files/write';
import { clearTimeout, dateNow, setTimeout } from '../node/clock';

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
  isJson = false;
  private backlog: Line[] = [];
  private skipped = 0;
  private file: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> | undefined;

  /** Throws if the file cannot be written. */
  copyTo(file: string | undefined): void {
    if (file && file !== this.file) appendToFile(file, '');
    this.file = file;
  }

  print(line: Line): void {
    if (this.backlog.length >= MAX_BACKLOG_LINES) this.skipped++;
    else this.backlog.push(line);
    this.timer ??= setTimeout(() => void this.flush(), FLUSH_MS);
  }

  async flush(): Promise<void> {
    while (this.writing) await this.writing;
    const text = this.takeBacklog();
    if (!text) return;
    // A Windows console needs Node's own stream to show anything but ASCII.
    if (process.platform === 'win32') return void process.stdout.write(text);
    this.writing = writeAll(Buffer.from(text));
    await this.writing;
    this.writing = undefined;
  }

  /** For a process that ends before the next turn. */
  flushNow(): void {
    try {
      const text = this.takeBacklog();
      if (text) writeSync(STDOUT, text);
    } catch {
      // Nobody is reading.
    }
  }

  private takeBacklog(): string {
    clearTimeout(this.timer);
    this.timer = undefined;
    const message = `… ${this.skipped} lines left out: the output is not being read.`;
    if (this.skipped > 0) this.backlog.push(this.isJson ? jsonLine('warn', { message }) : message);
    this.skipped = 0;
    const lines = this.backlog.splice(0);
    const text = lines.length > 0 ? `${lines.map(String).join('\n')}\n` : '';
    try {
      if (this.file && text) appendToFile(this.file, stripVTControlCharacters(text));
      return text;
    } catch (error) {
      this.file = undefined;
      const warning = `${messageOf(error)} The log goes on here alone.`;
      return `${text}${this.isJson ? jsonLine('warn', { message: warning }) : `warning ${warning}`}\n`;
    }
  }
}

export function jsonLine(level: string, fields: object): string {
  return JSON.stringify({ time: new Date(dateNow()).toISOString(), level, ...fields });
}

function writeAll(bytes: Buffer): Promise<void> {
  return new Promise((resolve) => {
    write(STDOUT, bytes, (error, written) => {
      if (codeOf(error) === 'EAGAIN') setTimeout(() => resolve(writeAll(bytes)), FLUSH_MS).unref();
      else resolve(error || written === bytes.length ? undefined : writeAll(bytes.subarray(written)));
    });
  });
}
