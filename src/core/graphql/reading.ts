// What a request to a GraphQL endpoint asks for, or why it cannot be carried out.

import type { Call } from '../call';
import { isPlainObject, show } from '../json';
import { platform } from '../platform';
import type { Endpoint } from '../routes/folder';
import type { Asked, MockRequest } from '../rules/types';
import type { Store } from '../scope/store';
import { askedIn, hashIn, paramsIn } from './asked';
import { isInUse } from './endpoint';
import { isName } from './outline';
import type { Checked, Errors } from './runtime';

export interface Reading {
  endpoint: Endpoint;
  /** Only where the operation's own mocks may answer. */
  name?: string;
  asked?: Asked;
  checked?: Checked;
  batch?: unknown[];
  /** Sent if nothing else takes the request as it came. With no status, the reply's type decides that. */
  refusal?: { errors: Errors; status?: number };
  /** It has only the hash of its text, which we do not know. */
  isUnknownHash?: boolean;
  /** There is a schema, which has never been good. */
  brokenSchema?: Error;
}

const NEEDS_SOCKET = 'A subscription must be sent over a WebSocket, with the subprotocol graphql-transport-ws.';
const REMEMBERED_BYTES = 16 * 1024 * 1024;
const NOT_FOUND = {
  errors: [{ message: 'PersistedQueryNotFound', extensions: { code: 'PERSISTED_QUERY_NOT_FOUND' } }],
  status: 200,
};
const persisted = new WeakMap<Store, { texts: Map<string, string>; bytes: number }>();

export function readingOf({ operation, place }: Call): Reading | undefined {
  return place ? undefined : operation;
}

/** Undefined for what is no GraphQL, at an endpoint that nobody has set up. */
export function read(call: Call, endpoint: Endpoint): Reading | undefined {
  const { request, settings, folder, store } = call;
  const { graphql } = call.runtime;
  const inUse = isInUse(folder, endpoint);
  const refuse = (message: string, status = 400): Reading | undefined =>
    inUse ? { endpoint, refusal: { status, errors: [{ message, extensions: { code: 'BAD_REQUEST' } }] } } : undefined;
  const params = paramsIn(request);
  if (Array.isArray(params) && params.length > 0 && (inUse || params.every((each) => askedIn(each)))) {
    const most = settings.limits.graphqlBatch;
    return params.length > most
      ? refuse(`A batch may have ${most} operations, which is limits.graphqlBatch.`)
      : { endpoint, batch: params };
  }
  const mistake = graphql.bodyError ? `The body cannot be read: ${graphql.bodyError}` : mistakeIn(params, request);
  if (mistake) return refuse(mistake);

  const { query, operationName } = params as { query?: string; operationName?: string };
  const hash = hashIn(params);
  if (hash && query && platform.checksum(query, 64) !== hash.toLowerCase())
    return refuse('The "sha256Hash" is not that of the query.');
  if (hash && query) remember(store, hash, query);
  const text = query || (hash && persisted.get(store)?.texts.get(hash));
  const asked = askedIn(params, text);
  const isUnknownHash = !text && hash !== undefined;
  const whenNoMock = isUnknownHash ? { isUnknownHash, refusal: NOT_FOUND } : {};
  if (!inUse) return asked && { endpoint, name: asked.name, asked, ...whenNoMock };

  const { hasSchema, brokenSchema, check } = graphql.checkerFor(endpoint);
  if (brokenSchema) return { endpoint, asked, brokenSchema };
  // A schema needs the text. A file does not, so it answers at once.
  if (!text) return { endpoint, name: hasSchema && isUnknownHash ? undefined : asked?.name, asked, ...whenNoMock };
  const variables = asked?.variables ?? {};
  const checked = check(text, operationName || undefined, variables);
  if ('errors' in checked) return { endpoint, asked, refusal: checked };
  const { kind, name, complete } = checked;
  if (kind === 'mutation' && request.method === 'GET')
    return { ...(refuse('A mutation must be sent with POST.', 405) as Reading), asked };
  if (kind === 'subscription' && !graphql.isSubscriber) return { ...(refuse(NEEDS_SOCKET) as Reading), asked };
  return { endpoint, name, asked: { name, kind, text, variables, complete }, checked };
}

function mistakeIn(params: unknown, { method }: MockRequest): string | undefined {
  if (!isPlainObject(params))
    return method === 'GET'
      ? 'This is a GraphQL endpoint. Send a "query", with POST or in the URL.'
      : 'The body must be JSON such as {"query": "…"}, with Content-Type: application/json.';
  const wrong = (['query', 'operationName', 'variables', 'extensions'] as const).find((key, at) => {
    const value = params[key] ?? undefined;
    return value !== undefined && (at < 2 ? typeof value !== 'string' : !isPlainObject(value));
  });
  if (wrong)
    return `"${wrong}" must be ${/^(query|operationName)$/.test(wrong) ? 'a string' : 'an object'}, but is ${show(params[wrong])}.`;
  if (params.operationName && !isName(params.operationName))
    return `"operationName" must be a GraphQL name, but is ${show(params.operationName)}.`;
  return params.query || askedIn(params) ? undefined : 'The request has no "query".';
}

function remember(store: Store, hash: string, text: string): void {
  const known = persisted.get(store) ?? { texts: new Map(), bytes: 0 };
  persisted.set(store, known);
  if (known.texts.has(hash)) return;
  known.bytes += text.length;
  // A client sends the text again when it is told that we have none.
  if (known.bytes > REMEMBERED_BYTES) Object.assign(known, { texts: new Map(), bytes: text.length });
  known.texts.set(hash, text);
}
