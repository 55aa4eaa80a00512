import { UserError } from '../errors';

const NEEDS_DECODING = /[%\x80-\uffff]/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: NUL is the very thing refused.
const UNSAFE = /(?:^|[/\\])\.\.?(?:$|[/\\])|\x00/;

export interface UrlPath {
  /** Decoded once, in NFC, with no empty ones. */
  segments: string[];
  trailingSlash: boolean;
}

/** Splits a request's path. One that is malformed or climbs with `..` is refused. */
export function parseUrlPath(path: string): UrlPath {
  const segments: string[] = [];
  const needsDecoding = NEEDS_DECODING.test(path);
  for (const raw of path.split('/')) {
    if (raw === '') continue;
    const segment = needsDecoding ? decodeStrictly(raw) : raw;
    if (UNSAFE.test(segment)) {
      throw new UserError(`The path segment "${raw}" is not allowed: a path cannot hold ".", ".." or NUL.`);
    }
    segments.push(segment);
  }
  return { segments, trailingSlash: path.endsWith('/') };
}

function decodeStrictly(segment: string): string {
  try {
    return decodeURIComponent(segment).normalize();
  } catch {
    throw new UserError(`The path segment "${segment}" is not percent-encoded UTF-8. Write a literal % as %25.`);
  }
}

/** Decodes what is percent-encoded, and leaves a stray `%` (as in `100%`) alone. */
export function decodeLeniently(text: string): string {
  if (!NEEDS_DECODING.test(text)) return text;
  const decodeRun = (run: string): string => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  };
  return text.replace(/(?:%[\da-f]{2})+/gi, decodeRun).normalize();
}

/** The one spelling in which paths are compared: decoded, except for a `/` or `%` inside a segment. */
export function canonicalPath(path: string): string {
  if (!NEEDS_DECODING.test(path)) return path;
  return path
    .split('/')
    .map((segment) => decodeLeniently(segment).replace(/[%/]/g, encodeURIComponent))
    .join('/');
}

export function isHttpUrl(text: unknown): boolean {
  return typeof text === 'string' && /^https?:\/\//i.test(text) && URL.canParse(text);
}

/** Unlike `encodeURIComponent`, it takes half a surrogate pair too. */
export function encodeText(text: string): string {
  return encodeURIComponent(text.replace(/\p{Cs}/gu, '\uFFFD'));
}

export function utf8Length(text: string): number {
  let length = text.length;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) length += code < 0x800 || (code >= 0xd800 && code < 0xe000) ? 1 : 2;
  }
  return length;
}

/** The path and query of a request target, which may be a whole URL (RFC 9112 §3.2). */
export function splitUrl(url: string): { path: string; query: string } {
  const [, path, query = ''] = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i.exec(url) as string[];
  return { path: path || '/', query };
}

/** False for a path that no mock can have, which is then for the real server to judge. */
export function isMockablePath(path: string): boolean {
  try {
    parseUrlPath(path);
    return true;
  } catch {
    return false;
  }
}
