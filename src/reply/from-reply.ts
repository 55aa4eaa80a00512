import { extname } from 'node:path';
import { serialize } from 'cookie';
import { isJson, reformatJson } from '../files/json';
import { parseJsonFile, readJsonText } from '../files/json-file';
import { readText } from '../files/text';
import { BINARY_TYPE, contentTypeOf, EVENT_STREAM_TYPE, essenceOf, JSON_TYPE, TEXT_TYPE } from '../rules/media-types';
import type { FilePlaces } from '../rules/rule';
import type { Cookie, Reply } from '../rules/types';
import { locateFile } from './file-places';
import { type Body, type Head, headFromHeaders, jsonBody, NO_BODY, type Outgoing } from './outgoing';

export function outgoingFromReply(reply: Reply, places: FilePlaces): Outgoing {
  return { head: headFromReply(reply), body: bodyFromReply(reply, places) };
}

export function headFromReply(reply: Reply): Head {
  const cookies = Object.entries(reply.cookies ?? {}).map(([name, cookie]): [string, string] => [
    'set-cookie',
    cookieLine(name, cookie),
  ]);
  const { status, headers, type } = headFromHeaders(reply.status, [...Object.entries(reply.headers ?? {}), ...cookies]);
  const { delay, latency, bytesPerSecond, fault } = reply;
  return {
    status,
    headers,
    type: reply.type ? contentTypeOf(reply.type) : (reply.type ?? type),
    delay,
    latency,
    bytesPerSecond,
    fault,
  };
}

export function cookieLine(name: string, cookie: string | Cookie | null): string {
  const given: Cookie =
    cookie === null ? { value: '', maxAge: 0 } : typeof cookie === 'string' ? { value: cookie } : cookie;
  const { value, expires, ...attributes } = given;
  return serialize(name, value, {
    path: '/',
    ...attributes,
    expires: expires ? new Date(expires) : undefined,
    // Browsers drop a cookie, and its removal too, that lacks what its prefix or SameSite=None calls for (RFC 6265bis).
    ...((/^__(host|secure|http)-/i.test(name) || given.sameSite === 'none' || 'partitioned' in given) && {
      secure: true,
    }),
    ...(/^__host-/i.test(name) && { path: '/', domain: undefined }),
    ...(/^__(host-)?http-/i.test(name) && { httpOnly: true }),
  });
}

function bodyFromReply(reply: Reply, places: FilePlaces): Body {
  if (reply.json !== undefined) return jsonBody(reply.json);
  if (reply.text !== undefined) return { type: TEXT_TYPE, bytes: reply.text };
  if (reply.base64 !== undefined) return { type: BINARY_TYPE, bytes: Buffer.from(reply.base64, 'base64') };
  if (reply.proxy !== undefined)
    return { proxy: typeof reply.proxy === 'string' ? { target: reply.proxy } : reply.proxy };
  if (reply.file === undefined) return NO_BODY;
  const file = locateFile(reply.file, places);
  const isData = /\.json5?$/i.test(file) && reply.type === undefined;
  return isData ? jsonFileBody(file) : contentBody(file, extname(file), reply.type);
}

/** Any file but JSON data. An `.sse` file is played event by event, unless it is given another type. */
export function contentBody(file: string, extension: string, givenType: string | undefined): Body {
  const type = contentTypeOf(extension || 'bin');
  const isEvents = type === EVENT_STREAM_TYPE && essenceOf(givenType ?? type) === type;
  return isEvents ? { type, events: { text: readText(file) } } : { type, file };
}

/** A JSON or JSON5 file as strict JSON in UTF-8. One that is already so keeps its very bytes. */
export function jsonFileBody(file: string): Body & { bytes: Buffer } {
  const text = readJsonText(file);
  if (isJson(text)) return { type: JSON_TYPE, bytes: Buffer.from(text) };
  if (parseJsonFile(file, text) === undefined) return { bytes: Buffer.alloc(0) };
  return { type: JSON_TYPE, bytes: Buffer.from(reformatJson(text)) };
}
