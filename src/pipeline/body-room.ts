// The request bodies that are in memory at one time. Each is within its own limit, and many at once would still not fit.

import type { ServerResponse } from 'node:http';
import { UserError } from '../core/errors';
import type { Limits } from '../core/limits';
import { clearTimeout, setTimeout } from '../node/clock';

export class BodyRoom {
  private taken = 0;
  private readonly waiting = new Set<{ bytes: number; enter(): void }>();

  /** Resolves once there is room, which is held until `res` closes. One body alone always fits. */
  take(bytes: number, res: ServerResponse, { bodiesInFlightBytes: most, logicMs }: Limits): Promise<void> {
    return new Promise((resolve, reject) => {
      const admit = (): void => {
        for (const next of this.waiting) {
          if (this.taken > 0 && this.taken + next.bytes > most) return;
          next.enter();
        }
      };
      const leave = (error: UserError): void => {
        if (!this.waiting.delete(turn)) return;
        clearTimeout(timer);
        reject(error);
        admit();
      };
      const turn = {
        bytes,
        enter: (): void => {
          this.waiting.delete(turn);
          clearTimeout(timer);
          this.taken += bytes;
          res.once('close', () => {
            this.taken -= bytes;
            admit();
          });
          resolve();
        },
      };
      const full = `Other requests have held ${most} bytes of bodies for ${logicMs} ms, which is limits.bodiesInFlightBytes.`;
      const timer = setTimeout(() => leave(new UserError(full, 503)), logicMs || 2 ** 30);
      const gone = (): void => leave(new UserError('The client left before it had sent the whole body.'));
      res.once('close', gone);
      this.waiting.add(turn);
      if (res.closed || res.destroyed) gone();
      else admit();
    });
  }
}
