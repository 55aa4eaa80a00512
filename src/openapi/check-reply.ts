import { messageOf } from '../core/errors';
import { parseJson } from '../core/json';
import type { Body, Head } from '../core/reply/outgoing';
import { essenceOf, isJsonType } from '../core/rules/media-types';
import { type Match, mediaFor } from './contract';
import { responseFor } from './operations';
import type { SchemaViolation } from './violations';

/** Holds a reply's status, type and JSON body against its operation. */
export function checkReply({ contract, operation }: Match, head: Head, body: Body): SchemaViolation[] {
  const { status = 200, type = body.type } = head;
  if (head.fault) return [];
  const response = responseFor(operation, status);
  // A spec that declares only errors has left the success out.
  if (!response && status < 300 && operation.responses.every(({ code }) => /^[45]/.test(code))) return [];
  if (!response) {
    return [
      {
        pointer: '',
        expected: `a status of ${operation.responses.map(({ code }) => code).join(', ')}`,
        found: String(status),
      },
    ];
  }
  const { content } = response;
  if (content.length === 0 || status === 204 || status === 304 || operation.method === 'HEAD' || body.proxy) return [];
  if (!body.bytes?.length && !body.file && !body.stream && !body.events) {
    return content.some(({ schema }) => schema) ? [{ pointer: '', expected: 'a body', found: 'none' }] : [];
  }
  // A data file is JSON whether or not its meta names the exact kind.
  const media =
    mediaFor(content, type) ?? (isJsonType(type) ? content.find((known) => isJsonType(known.type)) : undefined);
  if (!media)
    return [
      { pointer: '', expected: `the type ${content.map((known) => known.type).join(' or ')}`, found: essenceOf(type) },
    ];
  if (!isJsonType(type) || !body.bytes) return [];
  let value: unknown;
  try {
    value = parseJson(body.bytes.toString());
  } catch (error) {
    return [{ pointer: '', expected: 'JSON', found: messageOf(error) }];
  }
  return contract.validator('reply').violations(media.schema, value);
}
