// For a folder with no GraphQL, where no request counts as an operation.

import { UserError } from '../../../core/errors';
import { jsonOutgoing, type Outgoing } from '../../../core/reply/outgoing';
import type { HeaderMap, When } from '../../../core/rules/types';

export { listRoutes as listMocks } from '../../../core/routes/listing';

const nothing = (): undefined => undefined;

export {
  nothing as askedBy,
  nothing as endpointAt,
  nothing as aboutOperation,
  nothing as operationCandidates,
  nothing as operationTarget,
};

export function errorReply(_request: unknown, status: number, said: object, headers?: HeaderMap): Outgoing {
  return jsonOutgoing(status, said, headers);
}

export function operationConditions({ operation, variables, literals, selects }: When): [] {
  if (operation ?? variables ?? literals ?? selects)
    throw new UserError('This bundle has no GraphQL. Add an operation or a schema to graphql/ in the mocks folder.');
  return [];
}
