import type { Body, Outgoing } from '../reply/outgoing';
import { JSON_TYPE, preferredType } from '../rules/media-types';
import type { RequestView } from '../rules/types';

const RESULT_TYPE = 'application/graphql-response+json';
const retyped = new WeakMap<Body, Body>();
let last: { accept: unknown; wantsIt: boolean } = { accept: undefined, wantsIt: false };

/** With this type, the status tells whether a request could be carried out at all. */
export function wantsResultType({ headers: { accept } }: Pick<RequestView, 'headers'>): boolean {
  if (accept !== last.accept)
    last = {
      accept,
      wantsIt:
        String(accept).includes(RESULT_TYPE) &&
        preferredType(accept, ['application/json', RESULT_TYPE]) === RESULT_TYPE,
    };
  return last.wantsIt;
}

/** A result, in the type that its client prefers. */
export function typedForClient(request: Pick<RequestView, 'headers'>, outgoing: Outgoing): Outgoing {
  const { head, body } = outgoing;
  if (head.type !== undefined || body.type !== JSON_TYPE || !wantsResultType(request)) return outgoing;
  if (!retyped.has(body))
    retyped.set(body, { ...body, type: `${RESULT_TYPE}; charset=utf-8`, usual: body.usual && {} });
  return { head, body: retyped.get(body) as Body };
}
