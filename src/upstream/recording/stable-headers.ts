import type { HeaderMap } from '../../core/rules/types';

/** They differ on each call, describe the transfer, or would let a browser cache a mock and hide its edits. */
const UNSTABLE = new RegExp(
  `^(${[
    'date|age|expires|last-modified|via|server-timing|report-to|reporting-endpoints|nel|alt-svc|strict-transport-security',
    'connection|keep-alive|transfer-encoding|content-length|content-encoding|trailer|upgrade|access-control-.*|x-mihawk-.*|:.*',
    '(.*-)?(request|trace|correlation|transaction|span)-?id|traceparent|tracestate|sentry-trace|(x-)?rate-?limit(-.*)?',
    'x-(response-time|runtime|timer|served-by|cache(-.*)?|varnish|azure-ref|vercel-.*|envoy-.*|b3-.*|cloud-trace-context)',
    'cf-.*|x-amz-(cf-.*|id-2|apigw-id)|x-amzn-.*',
  ].join('|')})$`,
);
const VALID_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const YEAR_S = 366 * 24 * 3600;

/** What is worth keeping of a reply's headers, in name order. */
export function stableHeaders(headers: HeaderMap, dropped: string[] = []): HeaderMap {
  const alsoDropped = dropped.map((name) => name.toLowerCase());
  const sentAt = Date.parse(String(headers.date)) || Date.now();
  const stable = (name: string, value: string): string =>
    headerText(name === 'set-cookie' ? withLifetime(value, sentAt) : value);
  const kept = Object.keys(headers).filter(
    (name) => VALID_NAME.test(name) && !UNSTABLE.test(name) && !alsoDropped.includes(name),
  );
  return Object.fromEntries(
    kept.sort().map((name) => {
      const value = headers[name] as string | string[];
      return [name, Array.isArray(value) ? value.map((line) => stable(name, line)) : stable(name, value)];
    }),
  );
}

const DIGEST = /^(content-md5|(content-|repr-)?digest|x-amz-(checksum-.*|crc32)|x-goog-hash|x-ms-content-crc64)$/;

/** They hold for the very bytes that they came with, and a saved body may be indented, redacted or edited. */
export function withoutDigests(headers: HeaderMap): HeaderMap {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !DIGEST.test(name)));
}

/** A near `Expires` moves with each call, and would be past by the time of a replay. */
function withLifetime(cookie: string, sentAt: number): string {
  return cookie.replace(/;\s*expires=([^;]*)/i, (attribute, date) => {
    const seconds = (Date.parse(date) - sentAt) / 1000;
    if (!(seconds > 0 && seconds <= YEAR_S)) return attribute;
    return /;\s*max-age=/i.test(cookie) ? '' : `; Max-Age=${Math.max(1, Math.round(seconds / 60)) * 60}`;
  });
}

/** Files of other tools may hold what no header can. */
function headerText(value: string): string {
  return value.replace(/[^\t\x20-\x7e\x80-\xff]+/g, (run) => encodeURIComponent(Buffer.from(run).toString()));
}
