import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';
import type { JsonObject } from '../core/json';
import type { HeaderMap } from '../core/rules/types';
import { splitUrl } from '../core/rules/url-path';
import { readManifest } from '../files/package-root';
import type { Traffic } from './traffic';

export function harOf(entries: unknown[]): { log: JsonObject & { entries: unknown[] } } {
  return { log: { version: '1.2', creator: { name: 'mihawk', version: readManifest().version }, entries } };
}

export function harEntryOf({ request, response, latency = 0 }: Traffic, protocol: string, time: string): JsonObject {
  const { path, query } = splitUrl(request.url);
  const sent = contentOf(request);
  const shared = { httpVersion: 'HTTP/1.1', cookies: [], headersSize: -1 };
  return {
    startedDateTime: time,
    time: latency,
    request: {
      method: request.method,
      url: `${protocol}://${request.host || 'localhost'}${path}${query && `?${query}`}`,
      headers: pairsOf(request.headers),
      queryString: [...new URLSearchParams(query)].map(([name, value]) => ({ name, value })),
      // HAR 1.2 has no way to mark a binary request, and asks that fields of one's own start with `_`.
      postData: sent.text ? { mimeType: sent.mimeType, text: sent.text, _encoding: sent.encoding } : undefined,
      bodySize: request.body.length,
      ...shared,
    },
    response: {
      status: response.status,
      statusText: STATUS_CODES[response.status] ?? '',
      headers: pairsOf(response.headers),
      content: { size: response.body.length, ...contentOf(response) },
      redirectURL: String(response.headers.location ?? ''),
      bodySize: response.body.length,
      ...shared,
    },
    cache: {},
    timings: { send: 0, wait: latency, receive: 0 },
  };
}

function contentOf({ headers, body }: Traffic['request' | 'response']): Record<string, string | undefined> {
  const mimeType = String(headers['content-type'] ?? '');
  const encoding = isUtf8(body) && !/charset=(?!"?utf-?8)/i.test(mimeType) ? undefined : 'base64';
  return { mimeType, text: body.toString(encoding), encoding };
}

function pairsOf(headers: HeaderMap): { name: string; value: string }[] {
  return Object.entries(headers).flatMap(([name, values]) => [values].flat().map((value) => ({ name, value })));
}
