import { resolve } from 'node:path';
import { contentType } from 'mime-types';
import { isPlainObject, type JsonObject, stringifyJson } from '../core/json';
import type { Limits } from '../core/limits';
import { splitUrl } from '../core/rules/url-path';
import {
  fieldsOf,
  headerMapOf,
  latencyOf,
  NO_BYTES,
  readBodyFile,
  requestLineOf,
  type StoredTraffic,
  statusOf,
} from './stored-traffic';

export function isCapture(document: unknown): boolean {
  const { method, path, url, options } = fieldsOf(document);
  return typeof method === 'string' && typeof (path ?? url) === 'string' && isPlainObject(options);
}

export function trafficOfCapture(document: unknown, limits: Limits): StoredTraffic {
  if (!isCapture(document)) throw new Error('it is not a mockyeah capture');
  const { method, path, url, options: given } = fieldsOf(document);
  const options = fieldsOf(given);
  const line = requestLineOf(method, String(path ?? url).replace(/^\/(?=https?:\/\/)/, ''));
  const headers = headerMapOf(options.headers);
  const [body, implied] = bodyOf(options, limits);
  const type = options.type ? contentType(String(options.type)) : (headers['content-type'] ?? contentType(implied));
  if (type) headers['content-type'] = type;
  return {
    request: { ...line, headers: {}, body: NO_BYTES },
    response: { status: statusOf(options.status ?? 200), headers, body },
    latency: latencyOf(options.latency),
    ignores: { ignoreBody: true, ...(!line.url.includes('?') && { ignoreQuery: true }) },
    isPattern: line.method === 'ALL' || /\/:\w|\*/.test(splitUrl(line.url).path),
  };
}

/** The bytes, and the extension that implies their type. */
function bodyOf({ json, text, html, raw, filePath, fixture }: JsonObject, limits: Limits): [Buffer, string] {
  const file = fixture ?? filePath;
  if (file !== undefined)
    return [readBodyFile(resolve(fixture ? 'fixtures' : '.'), file, limits), String(file).replace(/.*[./\\]/, '')];
  if (json !== undefined) return [Buffer.from(stringifyJson(json)), 'json'];
  const content = text ?? html ?? raw ?? '';
  if (typeof content !== 'string') return [Buffer.from(stringifyJson(content)), 'json'];
  return [Buffer.from(content), html ? 'html' : text ? 'txt' : ''];
}
