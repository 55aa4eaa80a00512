import type { Call } from './call';
import type { Answerer, Outcome } from './outcome';
import type { Awaitable } from './platform';
import type { Outgoing } from './reply/outgoing';

/** A source finds, and changes nothing by that. Only its match answers. */
export type Source = (call: Call) => Awaitable<Match | undefined>;

/** Asks the sources after this one, and `first` ahead of them. */
export type Rest = (call: Call, first?: Source) => Awaitable<Outcome>;

export interface Match extends Answerer {
  /** The reasons, for `explain`. It runs no user code. */
  why(): (string | false | undefined)[];
  /** Nothing passes the request on. */
  answer(rest: Rest): Awaitable<Outgoing | Outcome | undefined>;
  /** Set on a match that has no reply of its own: the call that it hands to the rest. */
  readonly handsOn?: () => Call;
}

/** For a source that does something before or after the rest. */
export function around(call: Call | (() => Call), answer: Match['answer']): Match {
  return { handsOn: typeof call === 'function' ? call : () => call, why: () => [], answer };
}

/** So that a file which is broken is still named as the source of its 500. */
export function failing(source: string | undefined, error: unknown): Match {
  const fail = (): never => {
    throw error;
  };
  return { source, why: fail, answer: fail };
}
