// Redaction changes a secret's own bytes and no others, however often the text around it has been encoded.

import { decodeLeniently } from '../../core/rules/url-path';
import { REDACTED } from './secret-names';

/** Zero, in a spelling by which a secret number's place can be found again. */
export const REDACTED_NUMBER = '0.0e0';
const MARK = /(eyJ[\w-]+\.[\w-]+\.REDACTED|REDACTED|0\.0e0)/;

export interface Encoding {
  /** Matches one escape. */
  escapes: RegExp;
  decode(escaped: string): string;
  encode(text: string): string;
}

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

export const IN_JSON: Encoding = {
  escapes: /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g,
  decode: (escaped) => JSON.parse(`"${escaped}"`),
  encode: (text) => JSON.stringify(text).slice(1, -1),
};
export const IN_URL: Encoding = {
  escapes: /\+|%[0-7][\da-f]|%[cdef][\da-f](?:%[89ab][\da-f]){1,3}/gi,
  decode: (escaped) => (escaped === '+' ? ' ' : decodeLeniently(escaped)),
  encode: (text) => encodeURIComponent(Buffer.from(text).toString()),
};
export const IN_XML: Encoding = {
  escapes: /&(?:lt|gt|amp|quot|apos|#\d{1,4}|#x[\da-f]{1,4});/g,
  decode: (escaped) => ENTITIES[escaped.slice(1, -1)] ?? String.fromCharCode(Number(`0${escaped.slice(2, -1)}`)),
  encode: (text) => text.replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`),
};

export interface Gap {
  from: number;
  to: number;
  mark: string;
}

/** Where in `text` the marks of `redacted` stand for something. Undefined if the two differ in more than that. */
export function gapsIn(text: string, redacted: string): Gap[] | undefined {
  const [first = '', ...rest] =
    redacted.includes(REDACTED) || redacted.includes(REDACTED_NUMBER) ? redacted.split(MARK) : [redacted];
  if (!text.startsWith(first) || rest.length === 0) return undefined;
  const gaps: Gap[] = [];
  let from = first.length;
  for (let at = 0; at < rest.length; at += 2) {
    const [mark, piece] = rest.slice(at, at + 2) as [string, string];
    const to = at + 2 === rest.length ? text.length - piece.length : text.indexOf(piece, from + 1);
    if (to < from || !text.startsWith(piece, to)) return undefined;
    gaps.push({ from, to, mark });
    from = to + piece.length;
  }
  return gaps;
}

/** Decodes `raw`, lets `redact` change it, and carries only those changes back. */
export function respelt(
  raw: string,
  { escapes, decode, encode }: Encoding,
  redact: (text: string, wasEncoded: boolean) => string,
): string {
  const text = raw.replace(escapes, decode);
  const redacted = redact(text, text !== raw);
  if (redacted === text) return raw;
  const gaps = gapsIn(text, redacted);
  if (!gaps) return encode(redacted);
  const found = [...raw.matchAll(escapes)];
  let [passed, shift] = [0, 0];
  /** Is asked in rising order. */
  const inRaw = (at: number): number => {
    for (let next = found[passed]; next && next.index - shift < at; next = found[++passed])
      shift += next[0].length - decode(next[0]).length;
    return at + shift;
  };
  let [result, copied] = ['', 0];
  for (const { from, to, mark } of gaps) {
    result += raw.slice(copied, inRaw(from)) + mark;
    copied = inRaw(to);
  }
  return result + raw.slice(copied);
}
