import { serialize } from 'cookie';
import { platform } from '../platform';
import type { Folder, Meta, MetaFields } from '../routes/folder';
import { Matcher } from '../rules/matcher';
import { BINARY_TYPE, contentTypeOf, TEXT_TYPE } from '../rules/media-types';
import type { Cookie, Reply } from '../rules/types';
import type { FilePlaces } from './outgoing';
import { type Body, type Head, hasValidators, headFromHeaders, jsonBody, NO_BODY, type Outgoing } from './outgoing';

export function outgoingFromReply(reply: Reply, folder: Folder, places: FilePlaces): Outgoing {
  const body =
    bodyFromReply(reply) ?? (reply.file === undefined ? NO_BODY : folder.namedBody(reply.file, places, reply.type));
  return { head: headFromReply(reply), body };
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

export function compileMeta(fields: MetaFields): Meta {
  const { interval, repeat, keepOpen } = fields;
  const head = headFromReply(fields);
  if ((interval ?? repeat ?? keepOpen) !== undefined) head.pace = { interval, repeat, keepOpen };
  const length = String(fields.headers?.['content-length']);
  if (fields.recorded && /^\d+$/.test(length)) head.length = length;
  if (fields.recorded) head.isRecorded = true;
  if (fields.origin) head.origin = fields.origin.replace(/\/+$/, '');
  if (hasValidators(head)) head.validators = fields.recorded ? 'borrowed' : 'meta';
  return { fields, head, matcher: fields.when && new Matcher(fields.when) };
}

export function cookieLine(name: string, cookie: string | Cookie | null): string {
  const given: Cookie =
    cookie === null ? { value: '', maxAge: 0 } : typeof cookie === 'string' ? { value: cookie } : cookie;
  const { value, expires, ...attributes } = given;
  return serialize(name, value, {
    path: '/',
    ...attributes,
    expires: expires ? new Date(expires) : undefined,
    ...requiredAttributes(name, given),
  });
}

/** Browsers drop a cookie, and its removal too, that lacks what its prefix or SameSite=None calls for (RFC 6265bis). */
export function requiredAttributes(
  name: string,
  { sameSite, partitioned }: { sameSite?: unknown; partitioned?: unknown },
): object {
  const isCrossSite = String(sameSite).toLowerCase() === 'none' || Boolean(partitioned);
  return {
    ...((isCrossSite || /^__(host|secure|http)-/i.test(name)) && { secure: true }),
    ...(/^__host-/i.test(name) && { path: '/', domain: undefined }),
    ...(/^__(host-)?http-/i.test(name) && { httpOnly: true }),
  };
}

function bodyFromReply(reply: Reply): Body | undefined {
  if (reply.json !== undefined) return jsonBody(reply.json);
  if (reply.text !== undefined) return { type: TEXT_TYPE, bytes: reply.text };
  if (reply.base64 !== undefined) return { type: BINARY_TYPE, bytes: platform.toBytes(reply.base64, 'base64') };
  return reply.proxy === undefined
    ? undefined
    : { proxy: typeof reply.proxy === 'string' ? { target: reply.proxy } : reply.proxy };
}
