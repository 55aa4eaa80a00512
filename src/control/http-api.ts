import type { ParsedUrlQuery } from 'node:querystring';
import { PassThrough } from 'node:stream';
import { messageOf, UserError } from '../core/errors';
import { isPlainObject, type JsonObject, nestsDeeperThan, parseJson, stringifyJson } from '../core/json';
import { didYouMean } from '../core/nearest';
import { jsonBody, jsonOutgoing, NO_CONTENT, type Outgoing } from '../core/reply/outgoing';
import { EVENT_STREAM_TYPE } from '../core/rules/media-types';
import { decodeLeniently } from '../core/rules/url-path';
import { subscribe } from './events';
import { type Caller, type Operation, perform } from './operation';
import { operations } from './operations';
import { API_PATH } from './paths';

/** A request for control, in ours or another tool's protocol. */
export interface ControlRequest {
  method: string;
  path: string;
  query: ParsedUrlQuery;
  /** The body as JSON, whatever its Content-Type; undefined when it is empty. Throws a UserError if malformed. */
  json(): Promise<unknown>;
}

/** What may wait for a listener that does not read, before its stream is ended. */
const MAX_UNREAD_EVENT_BYTES = 32 * 1024 * 1024;
const ALL = Object.values(operations) as Operation<unknown>[];

export async function answerApi(caller: Caller, request: ControlRequest): Promise<Outgoing> {
  const path = request.path.slice(API_PATH.length).replace(/\/$/, '');
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  if (method === 'GET' && path === 'events') return eventStream(caller, request.query.brief === 'true');
  if (method === 'GET' && path === 'openapi.json')
    return jsonOutgoing(200, (await import('./describe-api')).describeApi());
  const [name, id, ...rest] = path.split('/');
  const fitting = ALL.filter(
    (operation) => rest.length === 0 && operation.path === (id === undefined ? name : `${name}/:id`),
  );
  const operation = fitting.find((tried) => tried.method === method);
  if (!operation) return refusal(request, path, fitting);
  const hasBody = method === 'POST' || method === 'PUT';
  const given = hasBody ? await request.json() : inputFromQuery(request.query);
  // An empty body must not pass for an empty state.
  const input = given === undefined && method === 'POST' ? {} : given;
  const output = await perform(
    operation,
    caller,
    id !== undefined && isPlainObject(input) ? { ...input, id: decodeLeniently(id) } : input,
  );
  if (output === undefined) return NO_CONTENT;
  const headers =
    operation === operations.listRequests ? { 'x-mihawk-dropped': String(caller.scope.journal.dropped) } : undefined;
  return { head: { status: operation.status ?? 200, headers }, body: jsonBody(output) };
}

export function parseControlJson(text: string, maxDepth: number): unknown {
  if (text.trim() === '') return undefined;
  if (nestsDeeperThan(text, maxDepth))
    throw new UserError(`The JSON nests deeper than ${maxDepth}, which is limits.jsonDepth.`, 413);
  try {
    return parseJson(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new UserError(`The body is not valid JSON: ${messageOf(error)}`);
  }
}

function inputFromQuery(query: ParsedUrlQuery): JsonObject {
  const { when, ...rest } = query;
  return when === undefined ? rest : { ...rest, when: parseControlJson(String(when), 100) };
}

function refusal({ method }: ControlRequest, path: string, fitting: Operation<unknown>[]): Outgoing {
  const allow = fitting.map((operation) => operation.method).join(', ');
  if (allow) return jsonOutgoing(405, { error: `${API_PATH}${path} takes ${allow}, not ${method}.` }, { allow });
  const hint = didYouMean(
    path,
    ALL.map((operation) => operation.path),
  );
  return jsonOutgoing(404, { error: `The control API has no "${path}".${hint} ${API_PATH}openapi.json describes it.` });
}

async function eventStream(caller: Caller, isBrief: boolean): Promise<Outgoing> {
  // What happened before is no news for this listener.
  await caller.backend.store.shared?.refresh(caller.scope);
  const stream = new PassThrough();
  const stop = subscribe(
    caller,
    (name, data) => {
      if (stream.writableLength > MAX_UNREAD_EVENT_BYTES) stream.destroy();
      else stream.write(`event: ${name}\ndata: ${stringifyJson(data)}\n\n`);
    },
    { onClose: () => stream.end(), isBrief },
  );
  stream.once('close', stop).write('retry: 500\n\n');
  return { head: { headers: { 'cache-control': 'no-store' } }, body: { type: EVENT_STREAM_TYPE, stream } };
}

export type Dialect = (caller: Caller, request: ControlRequest) => Promise<Outgoing>;
