import type { Bytes } from '../platform';
import { platform } from '../platform';

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const BINARY_TYPE = 'application/octet-stream';
export const EVENT_STREAM_TYPE = 'text/event-stream';

/** A Content-Type from an extension (`html`, `.png`). A MIME type is kept as written. */
export function contentTypeOf(typeOrExtension: string): string {
  if (typeOrExtension.includes('/')) return typeOrExtension;
  if (/^\.?sse$/i.test(typeOrExtension)) return EVENT_STREAM_TYPE;
  return platform.typeOfExtension(typeOrExtension) ?? BINARY_TYPE;
}

/** `text/html` from `Text/HTML; charset=utf-8`. */
export function essenceOf(contentType: string | undefined): string {
  return (contentType?.split(';', 1)[0] ?? '').trim().toLowerCase();
}

export function isJsonType(contentType: string | undefined): boolean {
  return /[/+]json$|\/csp-report$/.test(essenceOf(contentType));
}

export function isTextType(contentType: string | undefined): boolean {
  return /^text\/|[/+](json|xml|yaml|javascript|graphql|x-ndjson|x-www-form-urlencoded)$/.test(essenceOf(contentType));
}

/** The type among `offered` that an Accept header likes best; the earlier one on a tie. */
export function preferredType(accept: unknown, offered: string[]): string | undefined {
  const loaded = require('negotiator');
  const Negotiator: typeof import('negotiator') = loaded.default ?? loaded;
  // To negotiator, `application/json; charset=utf-8` rules out plain `application/json`.
  const ranges = String(accept || '*/*').replace(/;\s*charset=[^;,]*/gi, '');
  return new Negotiator({ headers: { accept: ranges } }).mediaType(offered);
}

/** Throws if the bytes are not in the charset that the type names, or in UTF-8 where it names none. */
export function decodeByCharset(bytes: Bytes, contentType: string | undefined): string {
  const charset = /;\s*charset="?([\w.:-]+)/i.exec(contentType ?? '')?.[1] ?? 'utf-8';
  return new TextDecoder(charset, { fatal: true }).decode(bytes);
}

export function textIn(content: Bytes | string): string {
  return typeof content === 'string' ? content : new TextDecoder().decode(content);
}
