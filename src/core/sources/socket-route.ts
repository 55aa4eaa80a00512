import type { Call } from '../call';
import { targetOf } from '../call';
import { candidatesIn } from '../routes/lookup';
import { rivalsOf } from '../routes/rivals';
import { sourceOf } from '../routes/route-table';
import { bestVariant, completeVariant, type FileMock, variantsInPlay } from '../routes/selection';
import type { FoundFile } from './found-file';
import { pickedVariant } from './found-file';

export const OPERATIONS_PROTOCOL = 'graphql-transport-ws';

export function offersOperations(headers: { 'sec-websocket-protocol'?: unknown }): boolean {
  return String(headers['sec-websocket-protocol']).includes(OPERATIONS_PROTOCOL);
}

export interface SocketRoute extends FoundFile, FileMock {
  source: string;
}

/** The files under `data/WS/` that answer a handshake. */
export function findSocketRoute(call: Call): SocketRoute | undefined {
  const { folder, request } = call;
  folder.recheck();
  for (const candidate of candidatesIn(
    folder.root,
    { ...targetOf(call), method: 'WS' },
    request.headers.host as string | undefined,
  )) {
    const { route } = candidate;
    const variant =
      pickedVariant(call, candidate) ??
      bestVariant(folder, variantsInPlay(folder, rivalsOf(folder, route).among(request).variants, request), request);
    if (!variant) continue;
    const { data, logic: inherited, head } = completeVariant(folder, route, variant);
    // A variant's own script is played, even where the plain route is code.
    const logic = variant.data && !route.plain?.data ? variant.logic : inherited;
    return { candidate, variant, data, logic, head, source: variant.logic?.label ?? sourceOf(variant) };
  }
  return undefined;
}
