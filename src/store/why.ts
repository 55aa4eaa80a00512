import type { NearMiss } from '../core/outcome';
import type { JournalEntry } from '../core/scope/journal';

/** Why a request got its reply, as things stood then. */
export interface Why {
  /** What spoke for the file or rule that answered. */
  held: string[];
  /** What an override or a breakpoint did. */
  forced: string[];
  near: NearMiss[];
  /** For a miss: files with a similar path. */
  nearest: string[];
}

export function describeWhy({ reasons = {} }: JournalEntry): Why {
  const { params, held = [], forced = [], near = [], nearest = [] } = reasons;
  const values = Object.entries(params ?? {}).map(([name, value]) => `${name} = ${value}`);
  const fit = `its place in the folder fits the request${values.length > 0 ? `, with ${values.join(', ')}` : ''}`;
  return { held: params ? [fit, ...held] : held, forced, near, nearest };
}
