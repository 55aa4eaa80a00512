import type { Limits } from '../limits';
import { DEFAULT_LIMITS } from '../limits';
import { platform } from '../platform';
import { Budget } from './budget';
import { JournalPool } from './journal';

/** Shares of the heap, which leave the rest to files, journals and the requests under way. */
const [STATE_SHARE, RULES_SHARE] = [0.5, 0.15];

/** The memory that the scopes of one server share. */
export class Allowances {
  readonly journals = new JournalPool();
  readonly states: Budget;
  readonly rules: Budget;

  constructor(private readonly limits: () => Limits) {
    this.states = this.shared('The states', 'allStateBytes', 'stateBytes', STATE_SHARE);
    this.rules = this.shared('The runtime rules and breakpoints', 'allRulesBytes', 'allRulesBytes', RULES_SHARE);
  }

  /** For the states of one scope, in all its scenarios. */
  newStateBudget(): Budget {
    return new Budget(({ bytes }) => {
      const { stateBytes } = this.limits();
      return bytes <= stateBytes ? undefined : stateRefusal(stateBytes);
    });
  }

  private shared(what: string, name: keyof Limits, ofOne: keyof Limits, heapShare: number): Budget {
    return new Budget(({ bytes, heap }) => {
      const limits = this.limits();

      const cap = capOfAll(limits, name, ofOne);
      if (bytes > cap) return totalRefusal(what, cap, name);
      if (heap > platform.heapRoom() * heapShare)
        return `${what} of all scopes would not fit in memory. Close or reset some scopes. Or give Node more, as with NODE_OPTIONS=--max-old-space-size=4096.`;
      return undefined;
    });
  }
}

/** A limit that was raised for one scope must be reachable. */
export function capOfAll(limits: Limits, name: keyof Limits, ofOne: keyof Limits): number {
  return limits[ofOne] > DEFAULT_LIMITS[ofOne] ? Math.max(limits[name], limits[ofOne]) : limits[name];
}

export function stateRefusal(stateBytes: number): string {
  return `The state would be over ${stateBytes} bytes, which is limits.stateBytes. Delete items, reset the scope, or raise that limit.`;
}

export function totalRefusal(what: string, cap: number, name: keyof Limits): string {
  return `${what} of all scopes would be over ${cap} bytes, which is limits.${name}. Close or reset some scopes, or raise that limit.`;
}
