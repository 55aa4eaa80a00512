import { isJson, isPlainObject, tagOf } from '../json';
import { platform } from '../platform';
import type { Folder } from '../routes/folder';
import { BINARY_TYPE, EVENT_STREAM_TYPE, JSON_TYPE, TEXT_TYPE } from '../rules/media-types';
import { replySchema } from '../rules/schema';
import type { Reply } from '../rules/types';
import { validated } from '../rules/validate';
import { outgoingFromReply } from './from-reply';
import { type Body, headFromHeaders, jsonBody, NO_BODY, NO_HEAD, type Outgoing } from './outgoing';

class WrappedReply {
  constructor(readonly reply: Reply) {}
}

/** The `reply()` that logic is handed. */
export function wrapReply(reply: Reply): object {
  return new WrappedReply(validated(replySchema, reply, 'reply'));
}

/** What user code returned, as a reply. */
export function outgoingFromResult(result: unknown, folder: Folder, bases: string[]): Outgoing {
  if (Array.isArray(result) || (isPlainObject(result) && !(Symbol.asyncIterator in result)))
    return { head: NO_HEAD, body: jsonBody(result) };
  if (result instanceof WrappedReply) return outgoingFromReply(result.reply, folder, { bases });
  if (tagOf(result) === 'Response') return outgoingFromResponse(result as Response);
  return { head: NO_HEAD, body: bodyFromValue(result) };
}

function bodyFromValue(value: unknown): Body {
  if (typeof value === 'string') return { type: isJson(value) ? JSON_TYPE : TEXT_TYPE, bytes: value };
  if (typeof value === 'function' || typeof value === 'symbol') {
    throw new TypeError(`a ${typeof value} cannot be sent. Return data, a string, a Buffer, a stream or reply({…}).`);
  }
  if (typeof value !== 'object' || value === null) return jsonBody(value);
  const bytes = platform.bytesOf(value);
  if (bytes) return { type: BINARY_TYPE, bytes };
  const stream = platform.streamOf(value);
  if (stream) return { type: BINARY_TYPE, stream };
  const tag = tagOf(value);
  if (tag === 'Blob' || tag === 'File') {
    return { type: (value as Blob).type || BINARY_TYPE, stream: platform.streamOf((value as Blob).stream()) };
  }
  if (Symbol.asyncIterator in value)
    return { type: EVENT_STREAM_TYPE, events: { source: value as AsyncIterable<unknown> } };
  if (tag === 'Generator' || tag === 'Map' || tag === 'Set' || tag === 'Error') {
    throw new TypeError(`JSON would show this ${tag} as {}. Return an array, a plain object or an async generator.`);
  }
  return jsonBody(value);
}

function outgoingFromResponse(response: Response): Outgoing {
  // fetch() decompresses a body but keeps the header that says it is compressed.
  const headers = [...response.headers].filter(([name]) => !(response.url && name === 'content-encoding'));
  const body = response.body ? { stream: platform.streamOf(response.body) } : NO_BODY;
  return { head: headFromHeaders(response.status, headers), body };
}
