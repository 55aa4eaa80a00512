import type { Call } from '../call';
import { variantsOf } from '../routes/listing';
import type { Candidate } from '../routes/lookup';
import { routeKey } from '../routes/picking';
import type { Variant } from '../routes/route-table';

export interface FoundFile {
  /** For a resource, the list's route. */
  candidate: Candidate;
  variant: Variant;
  /** For a request that is not for the route itself, but for a part of its resource. */
  beyondList?: { id: string | undefined; nested?: { key: string; parentKey: string; id: string } };
}

/** The variant chosen by hand, at a breakpoint or for the whole scope. It answers whatever its `when` says. */
export function pickedVariant({ scope }: Call, candidate: Candidate, atBreakpoint?: string): Variant | undefined {
  const suffix = atBreakpoint ?? (scope.picks.size > 0 ? scope.picks.get(routeKey(candidate))?.suffix : undefined);
  return suffix === undefined ? undefined : variantsOf(candidate.route).find((variant) => variant.suffix === suffix);
}
