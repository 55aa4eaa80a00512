import type { LoggedRequest } from '../control/types';

/** curl works these out itself. */
const OWN_HEADERS = /^(host|content-length|transfer-encoding|connection|proxy-connection|accept-encoding|expect)$/;
/** A terminal would act on these, or change them, when they are pasted. */
const CONTROL_CHARACTER = /[^\P{Cc}\n]/u;

type Sendable = Pick<
  LoggedRequest,
  'method' | 'url' | 'host' | 'headers' | 'rawBody' | 'encoding' | 'truncated' | 'parseError'
>;

function quote(text: string): string {
  return /^[\w-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function toBase64(text: string): string {
  return btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''));
}

/** A line for a POSIX shell. It goes to the mock at `origin`, even for a request that named another host. */
export function curlLine(request: Sendable, origin: string, scope: string): string {
  const { method, rawBody, url } = request;
  const headers = { ...request.headers };
  if (scope !== 'default') headers['x-mihawk-scope'] = scope;
  // The journal holds a parsed body decompressed.
  if (!request.parseError && !request.truncated) delete headers['content-encoding'];

  const words = ['curl', '--globoff', '--path-as-is'];
  if (method === 'HEAD') words.push('--head');
  else if (method !== 'GET' || rawBody) words.push('-X', method);
  words.push(...(url.startsWith('/') ? [origin + url] : [origin, '--request-target', url]));
  if (request.host !== new URL(origin).host) words.push('-H', `host: ${request.host}`);
  for (const [name, values = []] of Object.entries(headers)) {
    if (OWN_HEADERS.test(name)) continue;
    for (const value of [values].flat()) words.push('-H', value ? `${name}: ${value}` : `${name};`);
  }
  if (rawBody && !headers['content-type']) words.push('-H', 'content-type:');

  const line = words.map(quote).join(' ');
  if (!rawBody) return line;
  if (!request.encoding && !CONTROL_CHARACTER.test(rawBody)) return `${line} --data-raw ${quote(rawBody)}`;
  return `printf %s ${quote(request.encoding ? rawBody : toBase64(rawBody))} | base64 -d | ${line} --data-binary @-`;
}
