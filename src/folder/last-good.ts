import type { FileError } from '../files/errors';
import type { Watcher } from '../files/watcher';

/** A value that every request needs. While its file is broken, the last version that loaded stays in use. */
export class LastGood<Value> {
  private version = -1;
  private good: { value: Value } | undefined;
  private failure: FileError | undefined;

  constructor(
    private readonly watcher: Watcher,
    private readonly load: () => Value,
  ) {}

  /** Throws only if no version has ever loaded. */
  get value(): Value {
    this.refresh();
    if (!this.good) throw this.failure;
    return this.good.value;
  }

  get error(): FileError | undefined {
    this.refresh();
    return this.failure;
  }

  get isUsable(): boolean {
    this.refresh();
    return this.good !== undefined;
  }

  private refresh(): void {
    if (this.version === this.watcher.version) return;
    this.version = this.watcher.version;
    try {
      this.good = { value: this.load() };
      this.failure = undefined;
    } catch (error) {
      this.failure = error as FileError;
    }
  }
}
