import { promises } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { codeOf, messageOf } from '../core/errors';
import { isJson, reformatJson } from '../core/json';
import type { Body } from '../core/reply/outgoing';
import { type Head, mergeHeads, NO_BODY, type Outgoing } from '../core/reply/outgoing';
import { contentTypeOf, EVENT_STREAM_TYPE, essenceOf, JSON_TYPE } from '../core/rules/media-types';
import { FileError } from '../files/errors';
import { parseJsonFile, readJsonText } from '../files/json-file';
import { readText } from '../files/text';
import { allowsRange } from './conditions';

/** Opens a file body as a stream, of the part that a Range header asks for (RFC 9110 §14). */
export async function openFileBody({ head, body }: Outgoing, request: IncomingMessage): Promise<Outgoing> {
  const file = body.file as string;
  const handle = await promises.open(file).catch((error) => {
    throw new FileError(file, codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error));
  });
  const stats = await handle.stat();
  const { size } = stats;
  const rangeable = (head.status ?? 200) === 200;
  const range = rangeable && allowsRange(request.headers, head) ? await rangeOf(request, size) : undefined;
  if (!stats.isFile() || range === 'unsatisfiable' || size === 0) {
    await handle.close();
    if (!stats.isFile()) throw new FileError(file, 'this is a folder, not a file');
    if (range !== 'unsatisfiable') return { head, body: { type: body.type } };
    return { head: { status: 416, headers: { 'content-range': `bytes */${size}` } }, body: NO_BODY };
  }
  const { start, end } = range ?? { start: 0, end: size - 1 };
  const part = { type: body.type, stream: handle.createReadStream({ start, end }), length: end - start + 1 };
  if (!rangeable) return { head, body: part };
  const headers = { 'accept-ranges': 'bytes', ...(range && { 'content-range': `bytes ${start}-${end}/${size}` }) };
  return { head: mergeHeads(head, { status: range ? 206 : 200, headers }), body: part };
}

const offering = new WeakMap<Head, Head>();

/** The head for a whole file. It is the same object each time, by which its headers are remembered. */
export function offeringRanges(head: Head): Head {
  if ((head.status ?? 200) !== 200) return head;
  if (!offering.has(head)) offering.set(head, mergeHeads(head, { status: 200, headers: { 'accept-ranges': 'bytes' } }));
  return offering.get(head) as Head;
}

async function rangeOf(
  { method, headers }: IncomingMessage,
  size: number,
): Promise<{ start: number; end: number } | 'unsatisfiable' | undefined> {
  if (method !== 'GET' || !/^bytes=/i.test(headers.range ?? '')) return undefined;
  const { default: parseRange } = await import('range-parser');
  // A suffix that is longer than the file means all of it (§14.1.2), where range-parser would refuse it.
  const asked = String(headers.range).replace(/(?<=[=,] ?-)\d+/g, (length) => String(Math.min(Number(length), size)));
  const ranges = parseRange(size, asked, { combine: true });
  if (ranges === -1) return 'unsatisfiable';
  // A server may always answer with the whole, which spares us multipart/byteranges.
  return ranges === -2 || ranges.length > 1 ? undefined : ranges[0];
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
