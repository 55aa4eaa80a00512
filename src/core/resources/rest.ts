import { UserError } from '../errors';
import type { JsonObject } from '../json';
import { cloneJson, isPlainObject, setOwn, show } from '../json';
import type { Head } from '../reply/outgoing';
import { essenceOf } from '../rules/media-types';
import type { HeaderMap, MockRequest } from '../rules/types';
import { encodeText } from '../rules/url-path';
import type { Collection } from './collection';
import { textOf, valueAt, withValueAt } from './fields';
import { nextItemId } from './ids';
import { listed, queryList } from './list';
import { childrenNamed, foreignKey, joining, textsIn } from './relations';
import { remembered } from './remembered';

export interface RestCall {
  request: MockRequest;
  own: Collection;
  /** Every resource of this scenario. */
  all(): Collection[];
  id?: string;
  /** For `/posts/1/comments`. */
  parent?: { collection: Collection; id: string };
  /** The scope's URL prefix, which links must keep. */
  basePath: string;
  /** Logic runs next, and may know a relation that we do not. */
  hasLogic: boolean;
}

export interface RestResult {
  status?: number;
  headers?: HeaderMap;
  value: unknown;
  /** For a list: how many items the filters leave. */
  total?: number;
  remark?: string;
}

/** Carries out one request. It never waits, so concurrent requests cannot interleave. */
export function applyRest(call: RestCall): RestResult {
  const { request, own, id } = call;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const { items } = own;
  if (!items) return id === undefined ? applyToSingle(call, method) : notFound(own, id);
  if (id !== undefined) return applyToItem(call, method, id);
  if (method === 'GET') return list(call, items);
  return method === 'POST' ? create(call) : notAllowed(method, 'GET, HEAD, POST');
}

function list(call: RestCall, stored: unknown[]): RestResult {
  const { request, own, parent, basePath } = call;
  const key = parent && (foreignKey(own, parent.collection) as string);
  const within = key ? stored.filter((item) => textsIn(valueAt(item, key)).includes(parent.id)) : stored;
  // The last item with a foreign key may have been deleted.
  const isField = (name: string): boolean => own.hasField(name) || isForeignKey(call, name);
  const {
    items,
    total,
    links,
    ignored = [],
  } = queryList(within, request.query, isField, (query, find) => remembered(own, within, query, find));
  const headers: HeaderMap = { 'x-total-count': String(total) };
  if (links) {
    const linkTo = ([relation, page]: [string, number]): string => {
      const query = new URLSearchParams(request.querystring);
      query.set('_page', String(page));
      return `<${request.protocol}://${request.host}${basePath}${request.path}?${query}>; rel="${relation}"`;
    };
    headers.link = Object.entries(links).map(linkTo).join(', ');
  }
  const note = stored.length > 0 && ignored.length > 0 ? ignoredHead(ignored) : undefined;
  const result = {
    headers: { ...headers, ...note?.headers },
    total,
    value: joined(call, items),
    remark: note?.remark?.text,
  };
  const { list: listAt, total: totalAt } = own.options;
  if (listAt !== undefined) {
    const envelope = withValueAt(own.state.peek(own.key), listAt, result.value);
    return { ...result, value: totalAt === undefined ? envelope : withValueAt(envelope, totalAt, total) };
  }
  if (!links || request.query._per_page === undefined) return result;
  // As json-server 1 answers.
  const { first, prev = null, next = null, last } = links;
  return { ...result, value: { first, prev, next, last, pages: last, items: total, data: result.value } };
}

/** Says which of a query's keys had no effect. */
export function ignoredHead(keys: string[]): Head {
  const named = keys
    .slice(0, 20)
    .map((name) => encodeText(name.slice(0, 100)))
    .join(', ');
  return { headers: { 'x-mihawk-ignored': named }, remark: { text: `no item has ${named}, so that is no filter` } };
}

function isForeignKey({ own, all }: RestCall, name: string): boolean {
  const [, target] = /^(.+)(?:Id|_id)$/.exec(name) ?? [];
  return target !== undefined && (target === 'parent' || joining(own, target, all(), false) !== undefined);
}

/** Gives the very same array where nothing is to be joined. */
function joined({ request, own, all, hasLogic }: RestCall, items: unknown[]): unknown[] {
  if (!request.querystring.includes('_') && !request.querystring.includes('%')) return items;
  let result = items;
  for (const key of ['_embed', '_expand'])
    for (const name of new Set(listed(request.query, key).filter(Boolean))) {
      const join = joining(own, name, all(), key === '_embed');
      if (join) result = result.map(join);
      else if (!hasLogic) throw unrelated(key, name, own);
    }
  return result;
}

function unrelated(key: string, name: string, own: Collection): UserError {
  return new UserError(
    `${key}: no resource ${show(name)} is related to ${own.key}. Name the relation in "resource.relations".`,
  );
}

function create({ request, own, parent }: RestCall): RestResult {
  const { idField, key, state } = own;
  const isBulk = Array.isArray(request.body) && request.body.length > 0 && request.body.every(isPlainObject);
  const bodies: JsonObject[] = isBulk ? cloneJson(request.body) : [objectBody(request)];
  const owner = parent?.collection.items?.[parent.collection.indexOf(parent.id)];
  if (parent && !owner) return notFound(parent.collection, parent.id);
  const stored = own.own;
  const index = own.indexFor(stored);
  const ids = index.highest(state.isLent);
  const taken = new Set<string>();
  const items: JsonObject[] = [];
  let isCountedOn = false;
  for (const body of bodies) {
    // Typed clients send 0 for an id that they do not have yet.
    const given = own.idOf(body) === 0 ? '' : (own.idOf(body) ?? '');
    if (typeof given === 'object' || typeof given === 'boolean')
      throw new UserError(`"${idField}" must be a string or a number, but is ${show(given)}.`);
    if (given !== '' && (taken.has(String(given)) || own.indexOf(String(given).normalize()) >= 0))
      return { status: 409, value: { error: `${key} already has an item with ${idField} ${show(given)}.` } };
    const id = given === '' ? nextItemId(ids, own.idOf(stored[0]) ?? ids[0] ?? own.idOf(own.seeded[0])) : given;
    isCountedOn = given === '';
    ids.push(id);
    taken.add(String(id));
    const linked = parent
      ? withValueAt(body, foreignKey(own, parent.collection) as string, parent.collection.idOf(owner))
      : body;
    // The id comes first, as it does in files.
    items.push(withValueAt(idField.includes('.') ? linked : { [idField]: id, ...linked }, idField, id));
  }
  state.update(isBulk ? items : items[0], undefined, () => {
    for (const item of items) index.add(item, isCountedOn);
  });
  if (isBulk) return { status: 201, value: items };
  const path = request.path.replace(/\/$/, '');
  const listPath = parent ? path.replace(/(\/[^/]+){2}(?=\/[^/]+$)/, '') : path;
  return { status: 201, headers: { location: `${listPath}/${encodeText(String(ids.at(-1)))}` }, value: items[0] };
}

function applyToItem(call: RestCall, method: string, id: string): RestResult {
  if (!['GET', 'PUT', 'PATCH', 'DELETE'].includes(method)) return notAllowed(method, 'GET, HEAD, PUT, PATCH, DELETE');
  const { own, request } = call;
  const index = own.indexOf(id);
  if (index < 0) return notFound(own, id);
  if (method === 'GET') return { value: joined(call, [own.items?.[index]])[0] };
  const stored = own.own;
  const item = stored[index] as JsonObject;
  if (method === 'DELETE') {
    removeDependents(call, id);
    // Its dependents may have been in this very list.
    const at = stored[index] === item ? index : stored.indexOf(item);
    if (at >= 0) own.state.update(undefined, item, () => own.indexFor(stored).remove(at));
    return { value: item };
  }
  const kept = method === 'PATCH' ? item : withValueAt({}, own.idField, own.idOf(item));
  const value = withValueAt({ ...kept, ...objectBody(request) }, own.idField, own.idOf(item));
  own.state.update(value, item, () => stored.splice(index, 1, value));
  return { value };
}

function removeDependents({ request, own, all }: RestCall, id: string): void {
  // All are found first, so that a wrong name removes nothing.
  const dependents = listed(request.query, '_dependent').map((name) => {
    const found = childrenNamed(own, name, all());
    if (!found) throw unrelated('_dependent', name, own);
    return { ...found, stored: found.child.own };
  });
  for (const { child, stored, key } of dependents) {
    const gone = new Set(stored.filter((item) => textOf(valueAt(item, key) ?? {}).normalize() === id));
    own.state.update(undefined, [...gone], () => {
      for (const item of stored.splice(0)) if (!gone.has(item)) stored.push(item);
      child.indexFor(stored).rebuild();
    });
  }
}

/** A resource that is one object, such as `/profile`. */
function applyToSingle(call: RestCall, method: string): RestResult {
  if (!['GET', 'PUT', 'PATCH', 'POST'].includes(method)) return notAllowed(method, 'GET, HEAD, POST, PUT, PATCH');
  const { state, key } = call.own;
  const before = (method === 'GET' ? state.peek(key) : state.value[key]) as JsonObject;
  if (method === 'GET') return { value: joined(call, [before])[0] };
  const value = { ...(method === 'PATCH' ? before : {}), ...objectBody(call.request) };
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

function notFound({ key, idField }: Collection, id: string): RestResult {
  return { status: 404, value: { error: `${key} has no item with ${idField} ${show(id)}.` } };
}

function notAllowed(method: string, allow: string): RestResult {
  return {
    status: 405,
    headers: { allow },
    value: { error: `This part of a resource takes ${allow}, not ${method}.` },
  };
}
