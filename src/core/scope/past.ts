import type { Cause } from '../rules/matcher';
import type { StoryStep } from '../rules/steps';
import { momentOf } from '../rules/steps';
import type { Moments } from '../rules/types';

/** What a scope has answered. It holds a few numbers for each condition that asks, and no requests. */
export class Past implements Moments {
  private now = 0;
  private readonly met = new Map<string, { count: number; first: number[]; last: number }>();
  private readonly turns = new Map<string, { since: number; count: number }>();

  /** With `times` it is the moment when that number was reached, and without it the latest. */
  momentOf({ key, times }: Pick<Cause, 'key' | 'times'>): number | undefined {
    const met = this.met.get(key);
    if (!met || met.count < (times ?? 1)) return undefined;
    return (times && met.first[times - 1]) || met.last;
  }

  turnsOf(key: string, since: number): number {
    const turns = this.turns.get(key);
    return turns?.since === since ? turns.count : 0;
  }

  /** One request has been answered, and was each of these. */
  note(causes: Cause[]): void {
    const last = ++this.now;
    for (const { key, times = 0 } of causes) {
      const met = this.met.get(key) ?? { count: 0, first: [], last: 0 };
      if (met.last !== last) met.count++;
      if (met.count <= times && met.first.length === met.count - 1) met.first.push(last);
      this.met.set(key, Object.assign(met, { last }));
    }
  }

  countTurn({ key, matcher }: StoryStep<unknown>): void {
    const since = momentOf(matcher, this) ?? 0;
    this.turns.set(key, { since, count: this.turnsOf(key, since) + 1 });
  }
}
