import { clearInterval, elapsed, setInterval } from '../node/clock';

const DOUBT_MS = 1500;
const LOOK_EVERY_MS = 100;
/** Comparing a large folder takes a twentieth of the time at most. */
const REST_FACTOR = 20;

/**
 * The moments in which events cannot be trusted, and the disk is compared as well. macOS starts a watch late, and
 * drops the events of every watch in the process while one of them opens or closes.
 */
export class Doubt {
  private static readonly all = new Set<Doubt>();
  private until = 0;
  private restsUntil = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly compare: (isLast: boolean) => void) {
    Doubt.all.add(this);
  }

  static raise(): void {
    for (const doubt of Doubt.all) {
      doubt.until = elapsed() + DOUBT_MS;
      doubt.timer ??= setInterval(() => doubt.look(), LOOK_EVERY_MS).unref();
    }
  }

  get isOn(): boolean {
    return this.timer !== undefined;
  }

  look(): void {
    if (!this.timer) return;
    const start = elapsed();
    const isLast = start >= this.until;
    if (isLast) this.end();
    else if (start < this.restsUntil) return;
    this.compare(isLast);
    this.restsUntil = start + (elapsed() - start) * REST_FACTOR;
  }

  close(): void {
    this.end();
    Doubt.all.delete(this);
  }

  private end(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
