import { elapsed } from '../node/clock';

/** A file in a new directory may send no event, and a later save of it must not pass for ours. */
const REMEMBERED_MS = 1000;

/** What we have just written or removed ourselves, so that the log can tell it from the user's saves. */
export class OwnWrites {
  private readonly times = new Map<string, number>();

  add(path: string): void {
    this.times.delete(path);
    this.times.set(path, elapsed());
    this.forgetOld();
  }

  /** True once for each write. */
  take(path: string): boolean {
    this.forgetOld();
    return this.times.delete(path);
  }

  private forgetOld(): void {
    for (const [path, time] of this.times) {
      if (elapsed() - time < REMEMBERED_MS) return;
      this.times.delete(path);
    }
  }
}
