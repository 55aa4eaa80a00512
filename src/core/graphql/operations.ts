// Turns a request to a GraphQL endpoint into a call for one operation, and its mock's reply into a result.

import { type Call, requestWith } from '../call';
import { type Outcome, withOutgoing } from '../outcome';
import { andThen } from '../platform';
import { type Body, jsonBody, NO_HEAD } from '../reply/outgoing';
import type { Endpoint } from '../routes/folder';
import { JSON_TYPE } from '../rules/media-types';
import type { RequestView } from '../rules/types';
import type { Match, Source } from '../source';
import { around, failing } from '../source';
import { asResult } from './as-result';
import { endpointAt, isInUse } from './endpoint';
import { type Reading, read, readingOf } from './reading';
import { typedForClient, wantsResultType } from './reply-type';

/** A larger body is left to stream, at an endpoint that nobody has set up. */
const READ_UNASKED_BYTES = 1024 * 1024;

/** Goes first, so that every other source sees the operation. */
export const operations: Source = (call) => {
  const { folder, request } = call;
  const endpoint = call.place ? undefined : endpointAt(folder, request.path);
  if (!endpoint || (request.method !== 'POST' && request.method !== 'GET')) return undefined;
  const inUse = isInUse(folder, endpoint);
  if (!inUse && Number(request.headers['content-length']) > READ_UNASKED_BYTES) return undefined;
  const reading = call.runtime.readBody();
  return reading
    ? reading.then(
        () => matchOf(call, endpoint),
        (error) => (inUse ? Promise.reject(error) : undefined),
      )
    : matchOf(call, endpoint);
};

function matchOf(call: Call, endpoint: Endpoint): Match | undefined {
  const reading = read(call, endpoint);
  if (!reading) return undefined;
  const { asked, checked, isUnknownHash, name } = reading;
  // Only what takes the request as it came, such as a rule for its URL, may answer one that is refused.
  const isHeldBack = (reading.refusal ?? reading.brokenSchema) !== undefined && name === undefined;
  const view = call.request as RequestView;
  const next = {
    ...call,
    operation: reading,
    request: isHeldBack ? requestWith(call.request, { asked: null } as object) : call.request,
  };
  return around(next, (rest) => {
    view.asked = asked;
    if (checked) call.request.variables = checked.variables;
    // A recording needs the text, which the backend may not ask for.
    const needsText = isUnknownHash && /^(capture|record|refresh)$/.test(call.runtime.graphql.proxyMode ?? '');
    return andThen(rest(next, needsText ? refusal : undefined), (outcome) => {
      if (isUnknownHash && outcome.by?.source === 'graphql') view.asked = null;
      return isOwnResult(outcome, reading)
        ? withOutgoing(outcome, (outgoing) => asResult(call, reading, outgoing, outcome))
        : outcome;
    });
  });
}

function isOwnResult({ kind, by }: Outcome, { endpoint }: Reading): boolean {
  const { source = '', isForOperation } = by ?? {};
  return kind === 'answered' && (isForOperation || source === 'schema' || source.startsWith(`${endpoint.directory}/`));
}

/** After the proxy: what no mock answers is refused, or made from the schema. */
export const fromSchema: Source = (call) => {
  const { checked, brokenSchema, refusal: refused, endpoint, isUnknownHash } = readingOf(call) ?? {};
  if (brokenSchema) return failing('schema', brokenSchema);
  if (refused)
    return !isUnknownHash || call.runtime.graphql.createsFiles || isInUse(call.folder, endpoint as Endpoint)
      ? refusal(call)
      : undefined;
  if (!checked?.complete) return checked?.isPing ? PING : undefined;
  // A subscription gets one event, and stays open for `push`.
  const head = checked.kind === 'subscription' ? { pace: { keepOpen: true } } : NO_HEAD;
  return {
    source: 'schema',
    why: () => ['no file or rule answers this operation, so its result is generated'],
    answer: () => ({ head, body: NOTHING_GIVEN }),
  };
};

const NOTHING_GIVEN: Body = { type: JSON_TYPE, bytes: '{}', usual: {} };

const PING: Match = {
  source: 'schema',
  why: () => ['it asks only for __typename'],
  answer: () => ({ head: NO_HEAD, body: jsonBody({ data: { __typename: 'Query' } }) }),
};

const refusal: Source = (call) => {
  const { errors = [], status = wantsResultType(call.request) ? 400 : 200 } = readingOf(call)?.refusal ?? {};
  const headers = status === 405 ? { allow: 'POST' } : undefined;
  return {
    source: 'graphql',
    note: errors[0]?.message,
    why: () => errors.map(({ message }) => `it is refused: ${message}`),
    answer: () => typedForClient(call.request, { head: { status, headers }, body: jsonBody({ errors }) }),
  };
};
