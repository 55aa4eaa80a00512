import type { Outgoing } from './reply/outgoing';
import type { MissExplanation } from './routes/explain';

/** Who answered, as the log, the journal and `x-mihawk-source` name it. */
export interface Answerer {
  readonly source?: string;
  readonly ruleId?: string;
  /** It is a rule that names an operation, so its reply is a GraphQL result. */
  readonly isForOperation?: boolean;
  /** A remark. It may come only as the reply ends. */
  readonly note?: string;
}

/** How the remark starts for a request that no mock answers, and that goes to the real server. */
export const PASSED_ON = 'passed on';

export interface NearMiss {
  source: string;
  /** The first condition that does not hold. */
  failed: string;
}

export interface Explanation extends MissExplanation {
  near?: NearMiss[];
  notCreated?: string;
  broken?: string[];
}

/** What became of a request. Each host turns it into its own terms. */
export type Outcome = { by?: Answerer } & (
  | /** With no `outgoing`, user code has written the reply itself. */ { kind: 'answered'; outgoing?: Outgoing }
  | /** `outgoing` is the 404, once a layer has made it. */ {
      kind: 'missed';
      explanation: Explanation;
      outgoing?: Outgoing;
    }
  | { kind: 'failed'; error: unknown }
  | { kind: 'passed' }
);

/** To add to a remark: what came nearest, if anything did. */
export function hintIn({ near: [near] = [], nearest: [nearest] }: Explanation): string {
  return near ? `; ${near.source}: ${near.failed}` : nearest ? `; nearest is ${nearest}` : '';
}

export function answered(outgoing: Outgoing | undefined, by?: Answerer): Outcome {
  return { kind: 'answered', by, outgoing };
}

export function outgoingOf(outcome: Outcome): Outgoing | undefined {
  return 'outgoing' in outcome ? outcome.outgoing : undefined;
}

/** The same with another reply, if it has one. */
export function withOutgoing(outcome: Outcome, change: (outgoing: Outgoing) => Outgoing): Outcome {
  return 'outgoing' in outcome && outcome.outgoing ? { ...outcome, outgoing: change(outcome.outgoing) } : outcome;
}
