import { UserError } from '../errors';
import { cloneJson, isPlainObject, type JsonObject, ownValue, setOwn, show } from '../json';
import { essenceOf } from '../rules/media-types';
import type { HeaderMap, MockRequest } from '../rules/types';
import { encodeText } from '../rules/url-path';
import type { State } from '../scope/state';
import { nextItemId } from './ids';
import { queryList, textOf } from './list';

export interface Resource {
  state: State;
  /** Its place in the state. */
  key: string;
  idField: string;
  /** The scope's URL prefix, which links must keep. */
  basePath: string;
  /** What its file holds, which tells the type of ids when the list is empty. */
  seeded: unknown;
}

export interface RestResult {
  status?: number;
  headers?: HeaderMap;
  value: unknown;
}

/** Carries out one request. It never waits, so concurrent requests cannot interleave. */
export function applyRest(resource: Resource, request: MockRequest, id: string | undefined): RestResult {
  const { state, key } = resource;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  // Only a write needs a copy of its own.
  const stored = method === 'GET' ? state.peek(key) : state.value[key];
  const join = ['_embed', '_expand'].find((key) => key in request.query);
  if (join) throw new UserError(`${join} is not supported. Join the lists in a logic file.`);
  if (!Array.isArray(stored))
    return id === undefined ? applyToSingle(resource, request, method) : notFound(resource, id);
  if (id !== undefined) return applyToItem(resource, stored, request, method, id);
  if (method === 'GET') return list(resource, stored, request);
  return method === 'POST' ? create(resource, stored, request) : notAllowed(method, 'GET, HEAD, POST');
}

function list({ basePath }: Resource, stored: unknown[], request: MockRequest): RestResult {
  const { items, total, links } = queryList(stored, request.query);
  const headers: HeaderMap = { 'x-total-count': String(total) };
  if (links) {
    const linkTo = ([relation, page]: [string, number]): string => {
      const query = new URLSearchParams(request.querystring);
      query.set('_page', String(page));
      return `<${request.protocol}://${request.host}${basePath}${request.path}?${query}>; rel="${relation}"`;
    };
    headers.link = Object.entries(links).map(linkTo).join(', ');
  }
  return { headers, value: items };
}

function create({ state, idField, key, seeded }: Resource, stored: unknown[], request: MockRequest): RestResult {
  const body = objectBody(request);
  const ids = stored.map((item) => ownValue(item, idField)).filter((id) => id !== undefined);
  const given = ownValue(body, idField) ?? '';
  if (typeof given === 'object' || typeof given === 'boolean') {
    throw new UserError(`"${idField}" must be a string or a number, but is ${show(given)}.`);
  }
  if (given !== '' && ids.some((taken) => textOf(taken) === String(given))) {
    return { status: 409, value: { error: `${key} already has an item with ${idField} ${show(given)}.` } };
  }
  const id = given === '' ? nextItemId(ids, ids[0] ?? ownValue(ownValue(seeded, '0'), idField)) : given;
  // The id comes first, as it does in files.
  const item = { ...{ [idField]: id }, ...body, [idField]: id };
  const location = `${request.path.replace(/\/$/, '')}/${encodeText(String(id))}`;
  state.update(item, undefined, () => stored.push(item));
  return { status: 201, headers: { location }, value: item };
}

function applyToItem(
  resource: Resource,
  stored: unknown[],
  request: MockRequest,
  method: string,
  id: string,
): RestResult {
  if (!['GET', 'PUT', 'PATCH', 'DELETE'].includes(method)) return notAllowed(method, 'GET, HEAD, PUT, PATCH, DELETE');
  const { idField, state } = resource;
  const index = stored.findIndex((item) => textOf(ownValue(item, idField) ?? {}).normalize() === id);
  const item = stored[index] as JsonObject | undefined;
  if (!item) return notFound(resource, id);
  if (method === 'GET') return { value: item };
  if (method === 'DELETE') {
    state.update(undefined, item, () => stored.splice(index, 1));
    return { value: item };
  }
  const identity = { [idField]: item[idField] };
  const value = { ...(method === 'PATCH' ? item : identity), ...objectBody(request), ...identity };
  state.update(value, item, () => stored.splice(index, 1, value));
  return { value };
}

/** A resource that is one object, such as `/profile`. */
function applyToSingle({ state, key }: Resource, request: MockRequest, method: string): RestResult {
  if (!['GET', 'PUT', 'PATCH', 'POST'].includes(method)) return notAllowed(method, 'GET, HEAD, POST, PUT, PATCH');
  const before = state.peek(key) as JsonObject;
  if (method === 'GET') return { value: before };
  const value = { ...(method === 'PATCH' ? before : {}), ...objectBody(request) };
  state.update(value, before, () => setOwn(state.value, key, value));
  return { status: method === 'POST' ? 201 : undefined, value };
}

function objectBody(request: MockRequest): JsonObject {
  const { body } = request;
  // A copy, so that the request's own body does not change along with the state.
  // JSON sent as a form, which is what `curl -d` does, arrives as one odd key.
  const isForm = essenceOf(String(request.headers['content-type'])) === 'application/x-www-form-urlencoded';
  if (isPlainObject(body) && !(isForm && /^\s*\{/.test(String.fromCharCode(...request.rawBody.subarray(0, 20)))))
    return cloneJson(body);
  throw new UserError(
    `The body must be a JSON object (with Content-Type: application/json) or a form, but is ${show(body)}.`,
  );
}

function notFound({ key, idField }: Resource, id: string): RestResult {
  return { status: 404, value: { error: `${key} has no item with ${idField} ${show(id)}.` } };
}

function notAllowed(method: string, allow: string): RestResult {
  return {
    status: 405,
    headers: { allow },
    value: { error: `This part of a resource takes ${allow}, not ${method}.` },
  };
}
