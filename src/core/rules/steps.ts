// Mocks for the same request that differ only in `after` and `turn` are the steps of one story.

import type { Matcher } from './matcher';
import type { FileWhen, Moments } from './types';

export interface StoryStep<Item> {
  item: Item;
  matcher: Matcher | undefined;
  turn: number;
  /** Under which its turns are counted. */
  key: string;
}

export function isStep({ after, turn }: FileWhen = {}): boolean {
  return after !== undefined || turn !== undefined;
}

export function withoutStep({ after: _, turn: __, ...request }: FileWhen = {}): FileWhen {
  return request;
}

/** `story` names the route and the request. */
export function stepOf<Item>(item: Item, matcher: Matcher | undefined, story: string): StoryStep<Item> {
  const { turn = 1 }: FileWhen = matcher?.when ?? {};
  return { item, matcher, turn, key: `${story} ${matcher?.cause?.key} ${matcher?.cause?.times}` };
}

/** Zero for one that waits for nothing. */
export function momentOf(matcher: Matcher | undefined, past: Moments | undefined): number | undefined {
  return matcher?.cause ? past?.momentOf(matcher.cause) : 0;
}

/**
 * The step that a scope has reached: the one whose cause came last, and of those the latest turn that is due.
 * `counted` is a step whose turns this request adds to.
 */
export function reached<Item>(
  steps: StoryStep<Item>[],
  past: Moments | undefined,
): { step?: StoryStep<Item>; counted?: StoryStep<Item> } {
  let [step, counted]: (StoryStep<Item> | undefined)[] = [];
  let [stepAt, countedAt] = [-1, -1];
  const timesOf = (each: StoryStep<Item> | undefined): number => each?.matcher?.cause?.times ?? 1;
  for (const each of steps) {
    const at = momentOf(each.matcher, past);
    if (at === undefined) continue;
    if (each.turn > 1 && (at - countedAt || timesOf(each) - timesOf(counted)) > 0) [counted, countedAt] = [each, at];
    const lead = at - stepAt || timesOf(each) - timesOf(step) || each.turn - (step?.turn ?? 0);
    if (lead > 0 && (each.turn === 1 || each.turn <= (past?.turnsOf(each.key, at) ?? 0) + 1))
      [step, stepAt] = [each, at];
  }
  return { step, counted };
}
