// Which GraphQL operation a request asks for, whatever its URL.

import { isJson, isPlainObject, type JsonObject, ownValue, parseJson, setOwn } from '../json';
import { essenceOf } from '../rules/media-types';
import type { Asked, RequestView } from '../rules/types';
import { isName, type Outline, outlineOf } from './outline';

/** What clients name a query by, in place of its text. */
const PERSISTED_KEYS = ['documentId', 'doc_id', 'id'];

export function askedBy(request: RequestView): Asked | undefined {
  return request.asked === undefined ? askedIn(paramsIn(request)) : (request.asked ?? undefined);
}

/** `{query, operationName, variables, extensions}` or a list of those, not yet checked. */
export function paramsIn(request: RequestView): unknown {
  const { method, body } = request;
  if (method === 'GET')
    return /[?&](query|operationName|extensions)=/.test(request.url ?? '') ? fromQuery(request.query) : undefined;
  if (method !== 'POST') return undefined;
  if (typeof body === 'string')
    return essenceOf(request.headers['content-type'] as string) === 'application/graphql' ? { query: body } : undefined;
  const operations = ownValue(body, 'operations');
  return typeof operations === 'string' && isJson(operations) ? withUploads(parseJson(operations), request) : body;
}

export function askedIn(params: unknown, text = ownValue(params, 'query')): Asked | undefined {
  if (!isPlainObject(params)) return undefined;
  const outline = typeof text === 'string' ? outlineOf(text) : undefined;
  if (!outline && !isPersisted(params)) return undefined;
  const { operationName: wanted, variables } = params;
  const { operations = [] } = outline ?? {};
  const chosen = wanted
    ? operations.find(({ name }) => name === wanted)
    : operations.length === 1
      ? operations[0]
      : undefined;
  return {
    name: isName(wanted) ? wanted : chosen?.name,
    kind: chosen?.kind,
    text: outline && (text as string),
    variables: isPlainObject(variables) ? variables : {},
  };
}

export function hashIn(params: unknown): string | undefined {
  const hash = ownValue(ownValue(ownValue(params, 'extensions'), 'persistedQuery'), 'sha256Hash');
  return typeof hash === 'string' ? hash : undefined;
}

function isPersisted(params: JsonObject): boolean {
  if (params.query !== undefined && params.query !== null && params.query !== '') return false;
  return (
    hashIn(params) !== undefined ||
    (isName(params.operationName) && PERSISTED_KEYS.some((key) => typeof params[key] === 'string'))
  );
}

export function outlineOfAsked({ text }: Asked): Outline {
  return (text === undefined ? undefined : outlineOf(text)) ?? { operations: [], literals: [], selects: [] };
}

function fromQuery(query: object): JsonObject {
  const params: JsonObject = { ...query };
  for (const key of ['variables', 'extensions']) {
    const text = params[key];
    if (typeof text === 'string') params[key] = isJson(text) ? parseJson(text) : text || undefined;
  }
  return params;
}

/** Puts each file where the request's `map` says, as the multipart request specification has it. */
function withUploads(params: unknown, { body, files }: RequestView): unknown {
  const text = ownValue(body, 'map');
  const map = typeof text === 'string' && isJson(text) ? parseJson(text) : {};
  for (const [field, paths] of Object.entries(isPlainObject(map) ? map : {}))
    for (const path of [paths].flat()) {
      const steps = String(path).split('.');
      const key = steps.pop() as string;
      const holder = steps.reduce(ownValue, params);
      if (ownValue(holder, key) === null) setOwn(holder as object, key, ownValue(files, field) ?? null);
    }
  return params;
}
