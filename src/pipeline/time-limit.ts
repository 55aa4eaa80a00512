import type { ServerResponse } from 'node:http';
import { UserError } from '../core/errors';
import { LONGEST_TIMER_MS } from '../core/limits';
import { displayPath } from '../files/errors';
import { clearTimeout, setTimeout } from '../node/clock';

/** Gives up on user code that neither finishes nor begins a reply. */
export class TimeLimit {
  hasRunOut = false;
  private timer: NodeJS.Timeout | undefined;
  private giveUp: (() => void) | undefined;
  private isPaused = false;

  constructor(
    private readonly limitMs: number,
    private readonly res: ServerResponse,
  ) {}

  /** `file` holds the code; without one, `kind` names it. */
  wait<Result>(work: PromiseLike<Result>, file: string | undefined, kind = 'The handler'): PromiseLike<Result> {
    if (this.limitMs === 0) return work;
    return new Promise((resolve, reject) => {
      const giveUp = (): unknown => {
        if (this.res.headersSent && !this.res.closed) return void this.timer?.refresh();
        // The client has had its reply, from code that writes to the response itself.
        if (this.res.writableEnded) return resolve(undefined as Result);
        this.hasRunOut = true;
        const advice = 'Look for a promise that never settles, or raise that limit.';
        const who = file ? displayPath(file) : kind;
        reject(new UserError(`${who} did not finish in ${this.limitMs} ms, which is limits.logicMs. ${advice}`, 504));
      };
      // Written in place, V8 would take the function for long-lived, and keep its request with it.
      this.giveUp = giveUp;
      if (!this.isPaused) this.resume();
      work.then(
        (result) => {
          this.stop();
          resolve(result);
        },
        (error) => {
          this.stop();
          reject(error);
        },
      );
    });
  }

  /** For time that is not the code's own. */
  pause(): void {
    this.isPaused = true;
    clearTimeout(this.timer);
  }

  resume(): void {
    this.isPaused = false;
    if (this.giveUp) this.timer = setTimeout(this.giveUp, Math.min(this.limitMs, LONGEST_TIMER_MS)).unref();
  }

  private stop(): void {
    clearTimeout(this.timer);
    this.giveUp = undefined;
  }
}
