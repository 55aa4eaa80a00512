import { variantsOf } from '../../folder/listing';
import type { Candidate } from '../../folder/lookup';
import { routeKey } from '../../folder/picking';
import type { Variant } from '../../folder/route-table';
import type { Exchange } from '../exchange';

/** The variant chosen by hand, at a breakpoint or for the whole scope. It answers whatever its `when` says. */
export function pickedVariant(
  { pickedVariant: atBreakpoint, scope }: Exchange,
  candidate: Candidate,
): Variant | undefined {
  const suffix = atBreakpoint ?? (scope.picks.size > 0 ? scope.picks.get(routeKey(candidate))?.suffix : undefined);
  return suffix === undefined ? undefined : variantsOf(candidate.route).find((variant) => variant.suffix === suffix);
}
