import { FileError } from '../files/errors';
import type { Watcher } from '../files/watcher';

interface Entry<Value> {
  value?: Value;
  error?: FileError;
  bytes: number;
}

/** What was read from files, kept until they change. Past its budget it forgets the oldest. */
export class FileCache<Value> {
  private readonly entries = new Map<string, Entry<Value>>();
  private bytes = 0;

  constructor(
    private readonly watcher: Watcher,
    private readonly read: (path: string) => Value,
    private readonly budget = Number.POSITIVE_INFINITY,
    private readonly sizeOf: (value: Value) => number = () => 0,
  ) {}

  get(path: string): Value {
    const entry = this.entries.get(path) ?? this.load(path);
    if (entry.error) throw entry.error;
    return entry.value as Value;
  }

  /** For a single look, which should not fill the memory. */
  peek(path: string): Value {
    if (this.entries.has(path)) return this.get(path);
    this.watcher.glanceAt(path);
    return this.read(path);
  }

  readonly forget = (path: string): void => {
    this.bytes -= this.entries.get(path)?.bytes ?? 0;
    this.entries.delete(path);
  };

  private load(path: string): Entry<Value> {
    if (this.budget === 0) return { value: this.read(path), bytes: 0 };
    this.watcher.watchFile(path, this.forget);
    let entry: Entry<Value>;
    try {
      const value = this.read(path);
      entry = { value, bytes: this.sizeOf(value) };
    } catch (error) {
      // A failure to read at all may pass without the file changing.
      if (!(error instanceof FileError) || error.cause) throw error;
      entry = { error, bytes: 0 };
    }
    if (entry.bytes > this.budget) return entry;
    this.entries.set(path, entry);
    this.bytes += entry.bytes;
    for (const oldest of this.entries.keys()) {
      if (this.bytes <= this.budget) break;
      this.forget(oldest);
    }
    return entry;
  }
}
