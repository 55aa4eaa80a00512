import type { Cause } from '../rules/matcher';
import type { StoryStep } from '../rules/steps';
import { momentOf } from '../rules/steps';
import type { Moments } from '../rules/types';

export interface SavedPast {
  now: number;
  met: [string, { count: number; last: number }][];
  turns: [string, { since: number; count: number }][];
}

/** What a scope has answered. It holds a few numbers for each condition that asks, and no requests. */
export class Past implements Moments {
  private now: number;
  private readonly met: Map<string, SavedPast['met'][number][1]>;
  private readonly turns: Map<string, SavedPast['turns'][number][1]>;

  constructor(saved?: SavedPast) {
    this.now = saved?.now ?? 0;
    this.met = new Map(saved?.met);
    this.turns = new Map(saved?.turns);
  }

  save(): SavedPast {
    return { now: this.now, met: [...this.met], turns: [...this.turns] };
  }

  /** That of the latest such request, so that signing in again counts as signing in. */
  momentOf({ key, times = 1 }: Pick<Cause, 'key' | 'times'>): number | undefined {
    const met = this.met.get(key);
    return met && met.count >= times ? met.last : undefined;
  }

  turnsOf(key: string, since: number): number {
    const turns = this.turns.get(key);
    return turns?.since === since ? turns.count : 0;
  }

  /** One request has been answered, and was each of these. */
  note(causes: Cause[]): void {
    const last = ++this.now;
    for (const key of new Set(causes.map((cause) => cause.key)))
      this.met.set(key, { count: (this.met.get(key)?.count ?? 0) + 1, last });
  }

  countTurn({ key, matcher }: StoryStep<unknown>): void {
    const since = momentOf(matcher, this) ?? 0;
    this.turns.set(key, { since, count: this.turnsOf(key, since) + 1 });
  }
}
