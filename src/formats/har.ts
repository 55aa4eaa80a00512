import { isPlainObject, type JsonObject, stringifyJson } from '../core/json';
import type { Limits } from '../core/limits';
import { fileWhenSchema } from '../core/rules/schema';
import type { FileWhen, HeaderMap } from '../core/rules/types';
import { isHttpUrl } from '../core/rules/url-path';
import { validated } from '../core/rules/validate';
import { FileError } from '../files/errors';
import { parseLenientJsonFile, readJsonText, refuseNonFinite } from '../files/json-file';
import { readYamlFile } from '../files/yaml';
import { attachmentsOf, harTextIn, isZipName } from './har-archive';
import {
  fieldsOf,
  headerMapOf,
  hostOf,
  latencyOf,
  NO_BYTES,
  requestLineOf,
  requireImportable,
  type StoredEntry,
  type StoredTraffic,
  statusOf,
  unpacked,
} from './stored-traffic';

export interface Har {
  log: JsonObject & { entries: unknown[] };
}

export function isYamlName(file: string): boolean {
  return /\.ya?ml$/i.test(file);
}

export function readDocument(file: string, limits: Limits): unknown {
  requireImportable(file, limits);
  if (isYamlName(file)) return readYamlFile(file, markAsBase64);
  const text = isZipName(file) ? harTextIn(file, limits) : readJsonText(file);
  const document = parseLenientJsonFile(file, text);
  const isHarOrSpec = ['log', 'openapi', 'swagger'].some((key) => key in fieldsOf(document));
  if (!isHarOrSpec) refuseNonFinite(file, text);
  return document;
}

/** A HAR's body has a field that says so. */
function markAsBase64(holder: JsonObject, key: string): void {
  if (key === 'text' && ('mimeType' in holder || 'size' in holder)) holder.encoding = 'base64';
}

export function isHar(document: unknown): document is Har {
  return Array.isArray(fieldsOf(fieldsOf(document).log).entries);
}

export function asHar(document: unknown, file: string): Har {
  if (isHar(document)) return document;
  throw new FileError(file, 'this is not a HAR, which looks like {"log": {"entries": […]}}.');
}

export function harEntries({ log }: Har, limits: Limits, file: string): StoredEntry[] {
  const attached = attachmentsOf(file, limits);
  const holdsWireBytes = fieldsOf(log.creator).name === 'kassette';
  return log.entries.map(fieldsOf).map((entry, index) => {
    const { method, url } = fieldsOf(entry.request);
    // The query and the user name may be secrets.
    const shown =
      typeof url === 'string' ? ` ${method} ${url.slice(0, 200).replace(/[?#].*|(?<=\/\/)[^/]*@/gs, '')}` : '';
    return {
      name: `#${index + 1}${shown}`,
      host: hostOf(url),
      read: () => trafficOf(entry, holdsWireBytes, limits, attached),
    };
  });
}

async function trafficOf(
  entry: JsonObject,
  holdsWireBytes: boolean,
  limits: Limits,
  attached: (name: unknown) => Buffer,
): Promise<StoredTraffic> {
  const [request, response] = [fieldsOf(entry.request), fieldsOf(entry.response)];
  const line = requestLineOf(request.method, request.url);
  const status = statusOf(response.status);
  const [posted, content] = [fieldsOf(request.postData), fieldsOf(response.content)];
  const [sentHeaders, headers] = [headersOf(request, posted), headersOf(response, content)];
  const bodyOf = async (stored: JsonObject, own: HeaderMap): Promise<Buffer> => {
    if (stored.json !== undefined) return Buffer.from(stringifyJson(stored.json));
    if (stored._file && !stored.text) return attached(stored._file);
    if (typeof stored.text !== 'string') return NO_BYTES;
    const isBase64 = (stored.encoding ?? stored._encoding) === 'base64';
    if (isBase64 && /[^\w+/=\s-]/.test(stored.text)) throw new Error('its body is not valid base64');
    const bytes = Buffer.from(stored.text, isBase64 ? 'base64' : holdsWireBytes ? 'latin1' : 'utf8');
    if (holdsWireBytes) return unpacked(bytes, own, limits);
    // A browser has decoded the text, so the charset that it came in no longer holds.
    if (!isBase64 && own['content-type'])
      own['content-type'] = String(own['content-type']).replace(/charset=(?!"?utf-?8)[^;]*/i, 'charset=utf-8');
    return bytes;
  };
  const body = await bodyOf(content, headers);
  const sent = await bodyOf({ ...posted, text: posted.text || formOf(posted) }, sentHeaders);
  if (entry._truncated) throw new Error('its body was cut off');
  if (status === 206 && !entry._when) throw new Error('a 206 holds only a part of the content');
  if (status === 304 && body.length === 0) throw new Error("a 304 refers to the browser's cache, and has no content");
  // Playwright gives the size as -1, and an empty body as an empty text or file.
  const isOmitted =
    content.size === -1 && content.text === undefined && !content._file && Number(headers['content-length']) !== 0;
  if (
    body.length === 0 &&
    (Number(content.size) > 0 || isOmitted) &&
    status < 300 &&
    status !== 204 &&
    status !== 205 &&
    line.method !== 'HEAD'
  )
    throw new Error('the HAR was saved without its content');
  // Browsers leave the bytes of uploads out.
  const lacksBody =
    !holdsWireBytes &&
    (sent.length === 0
      ? Number(request.bodySize) > 0 ||
        Number(sentHeaders['content-length']) > 0 ||
        /^multipart\//i.test(String(sentHeaders['content-type']))
      : /^multipart\//i.test(String(sentHeaders['content-type'])));
  return {
    request: { ...line, headers: sentHeaders, body: sent },
    response: { status: status === 304 ? 200 : status, headers, body },
    latency: latencyOf(entry.time),
    ignores: lacksBody ? { ignoreBody: true } : undefined,
    when: isPlainObject(entry._when) ? validated<FileWhen>(fileWhenSchema, entry._when, '_when') : undefined,
    origin: isHttpUrl(entry._origin)
      ? String(entry._origin)
      : line.host && !entry._when
        ? new URL(String(request.url)).origin
        : undefined,
  };
}

function headersOf(message: JsonObject, { mimeType }: JsonObject): HeaderMap {
  const headers = headerMapOf(message.headers);
  if (typeof mimeType === 'string' && mimeType.includes('/')) headers['content-type'] ??= mimeType;
  return headers;
}

function formOf({ params, mimeType }: JsonObject): string | undefined {
  if (!Array.isArray(params) || !/urlencoded/i.test(String(mimeType))) return undefined;
  return String(
    new URLSearchParams(params.map(fieldsOf).map(({ name, value = '' }): [string, string] => [`${name}`, `${value}`])),
  );
}
