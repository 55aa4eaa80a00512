import type { RouteInfo } from '../folder/describe';
import { useOf } from './collections/find';
import type { Contract } from './contract';

/** The lines of `mihawk routes` for a spec's operations. */
export function describeOperations(contract: Contract, isStateful: boolean): RouteInfo[] {
  return contract.operations.map((operation) => ({
    kind: 'operation',
    method: operation.method,
    path: operation.bases[0] + operation.template,
    source: `openapi:${operation.name}`,
    stateful: isStateful && useOf({ contract, operation }) ? true : undefined,
  }));
}
