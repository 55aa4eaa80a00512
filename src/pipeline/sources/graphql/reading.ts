// What a request to a GraphQL endpoint asks for, or why it cannot be carried out.

import type { Call } from '../../../core/call';
import { askedIn, hashIn, paramsIn } from '../../../core/graphql/asked';
import { isInUse } from '../../../core/graphql/endpoint';
import { isName } from '../../../core/graphql/outline';
import type { Result } from '../../../core/graphql/result';
import { isPlainObject, show } from '../../../core/json';
import type { Endpoint } from '../../../core/routes/folder';
import type { Asked, MockRequest } from '../../../core/rules/types';
import { loadGraphql } from '../../../graphql/load';
import type { Prepared } from '../../../graphql/prepare';
import { checksum } from '../../../node/checksum';
import { contextOf, onePer, type Server, visitOf } from '../../context';
import { bodyOf } from '../../request-body';

type Errors = NonNullable<Result['errors']>;

export interface Reading {
  endpoint: Endpoint;
  /** Only where the operation's own mocks may answer. */
  name?: string;
  asked?: Asked;
  prepared?: Prepared;
  batch?: unknown[];
  /** Sent if nothing else takes the request as it came. With no status, the reply's type decides that. */
  refusal?: { errors: Errors; status?: number };
  /** It has only the hash of its text, which we do not know. */
  isUnknownHash?: boolean;
  /** There is a schema, which has never been good. */
  brokenSchema?: Error;
}

const REMEMBERED_BYTES = 16 * 1024 * 1024;
const NOT_FOUND = {
  errors: [{ message: 'PersistedQueryNotFound', extensions: { code: 'PERSISTED_QUERY_NOT_FOUND' } }],
  status: 200,
};
const persisted = onePer<Server, { texts: Map<string, string>; bytes: number }>(() => ({ texts: new Map(), bytes: 0 }));

export function readingOf({ operation, place }: Call): Reading | undefined {
  return place ? undefined : operation;
}

/** Undefined for what is no GraphQL, at an endpoint that nobody has set up. */
export function read(call: Call, endpoint: Endpoint): Reading | undefined {
  const { request, settings } = call;
  const ctx = contextOf(call);
  const { server, folder } = visitOf(ctx);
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
  const mistake = bodyOf(ctx).error ? `The body cannot be read: ${bodyOf(ctx).error}` : mistakeIn(params, request);
  if (mistake) return refuse(mistake);

  const { query, operationName } = params as { query?: string; operationName?: string };
  const hash = hashIn(params);
  if (hash && query && checksum(query, 64) !== hash.toLowerCase())
    return refuse('The "sha256Hash" is not that of the query.');
  if (hash && query) remember(server, hash, query);
  const text = query || (hash && persisted(server).texts.get(hash));
  const asked = askedIn(params, text);
  const isUnknownHash = !text && hash !== undefined;
  const whenNoMock = isUnknownHash ? { isUnknownHash, refusal: NOT_FOUND } : {};
  if (!inUse) return asked && { endpoint, name: asked.name, asked, ...whenNoMock };

  const graphql = loadGraphql();
  const { schema, error } = graphql.schemaOf(folder, endpoint, server.log);
  if (error && !schema) return { endpoint, asked, brokenSchema: error };
  // A schema needs the text. A file does not, so it answers at once.
  if (!text) return { endpoint, name: schema && isUnknownHash ? undefined : asked?.name, asked, ...whenNoMock };
  const prepared = graphql.prepare(schema, text, operationName || undefined, asked?.variables ?? {}, settings.limits);
  if ('errors' in prepared) return { endpoint, asked, refusal: prepared };
  const { operation: kind, name } = prepared.operation;
  if (kind === 'mutation' && request.method === 'GET')
    return { ...(refuse('A mutation must be sent with POST.', 405) as Reading), asked };
  if (kind === 'subscription' && !visitOf(ctx).arrival.isSubscriber)
    return {
      ...(refuse(
        'A subscription must be sent over a WebSocket, with the subprotocol graphql-transport-ws.',
      ) as Reading),
      asked,
    };
  return {
    endpoint,
    name: name?.value,
    asked: { name: name?.value, kind, text, variables: asked?.variables ?? {} },
    prepared,
  };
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

function remember(server: Server, hash: string, text: string): void {
  const known = persisted(server);
  if (known.texts.has(hash)) return;
  known.bytes += text.length;
  // A client sends the text again when it is told that we have none.
  if (known.bytes > REMEMBERED_BYTES) Object.assign(known, { texts: new Map(), bytes: text.length });
  known.texts.set(hash, text);
}
