import { isUtf8 } from 'node:buffer';
import type { RecordOptions } from '../../config/schema';
import { isJson, ownValue, reformatJson } from '../../core/json';
import { essenceOf, isTextType } from '../../core/rules/media-types';
import type { HeaderMap } from '../../core/rules/types';
import { decodeLeniently } from '../../core/rules/url-path';

export const REDACTED = 'REDACTED';

const SECRET_NAME =
  /(password|passwd|passphrase|secret|token|apikey|accesskey|secretkey|privatekey|authorization|sessionid)(confirm|confirmation)?$|^(pwd|pass|jwt|otp)$/;
/** These name a page, and a recording of one page must not answer for another. */
const PAGING_TOKEN = /(page|next|prev|previous|continuation|cursor|sync)token$/;
/** A shorter value, found elsewhere, is more likely a coincidence than a copy. */
const MIN_ECHO_LENGTH = 8;
const MIN_COOKIE_ECHO_LENGTH = 16;

/** These differ at each login, and a stand-in must not expire. */
const STEADY_CLAIMS = {
  exp: 4_102_444_800,
  iat: 0,
  nbf: 0,
  auth_time: 0,
  jti: REDACTED,
  sid: REDACTED,
  nonce: REDACTED,
};

const normalise = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}*]/gu, '');

/** Finds the secrets of one exchange by their names, and also removes their values wherever else they turn up. */
export class Secrets {
  /** What was found, for the log. */
  readonly names = new Set<string>();
  /** The request's own, which tell two otherwise equal requests apart. */
  readonly given: string[] = [];
  private readonly values = new Set<string>();
  /** By how they start, longest first, so that one pass over a text finds any number of values. */
  private readonly lengths = new Map<string, number[]>();
  private readonly added: string[];
  private readonly exempt: string[];

  constructor(
    { secrets = [], notSecrets = [] }: RecordOptions = {},
    /** A JWT in JSON becomes one that parses and grants nothing. */
    private readonly keepsShapes = false,
  ) {
    this.added = secrets.map(normalise);
    this.exempt = notSecrets.map(normalise);
  }

  isSecret(name: string): boolean {
    const plain = normalise(name);
    if (this.isExempt(name)) return false;
    return this.added.includes(plain) || (SECRET_NAME.test(plain) && !PAGING_TOKEN.test(plain));
  }

  /** Notes a secret, so that its value is removed elsewhere too. */
  note(name: string, value: unknown, minLength = MIN_ECHO_LENGTH): string {
    this.names.add(name);
    if (typeof value === 'string' && value.length >= minLength && value !== REDACTED) {
      for (const form of [
        value,
        encodeURIComponent(Buffer.from(value).toString()),
        value.replace(/^\w+ +(?=\S{8})/, ''),
      ])
        this.remember(form);
    }
    return REDACTED;
  }

  inHeaders(headers: HeaderMap): HeaderMap {
    const redact = (name: string, value: string): string => {
      if (name === 'cookie')
        return value.replace(/(?<![^=;\s])([^=;\s]+)=([^;]*)/g, (pair, cookie, text) =>
          this.inCookie(pair, cookie, text),
        );
      if (name === 'set-cookie')
        return value.replace(/^([^=;]+)=([^;]*)/, (pair, cookie, text) => this.inCookie(pair, cookie, text));
      return this.isSecret(name) ? this.note(name, value) : this.inPairs(value);
    };
    const entries = Object.entries(headers).map(([name, value]) => [
      name,
      Array.isArray(value) ? value.map((line) => redact(name, line)) : redact(name, value),
    ]);
    return Object.fromEntries(entries);
  }

  /** For a URL, or a form's `a=1&b=2`. */
  inPairs(text: string, isForm = false): string {
    const pair = isForm ? /(^|&)([^=&]+)=([^&]+)/g : /([?&#])([^=&#?\s]+)=([^&#\s>"']+)/g;
    const redact = (all: string, mark: string, name: string, value: string): string =>
      this.isSecret(decodeLeniently(name))
        ? `${mark}${name}=${this.note(decodeLeniently(name), decodeLeniently(value))}`
        : all;
    return this.withoutEchoes(text.replace(pair, redact));
  }

  /** JSON comes back indented. Any other body keeps its bytes, unless it holds a secret. */
  inBody(body: Buffer, contentType: string | undefined): Buffer {
    const type = essenceOf(contentType);
    if (body.length === 0 || (type && !isTextType(type) && !type.startsWith('multipart/'))) return body;
    const encoding = isUtf8(body) ? 'utf8' : 'latin1';
    const text = body.toString(encoding);
    const wasFound = this.names.size;
    if (isJson(text)) {
      let hasChanged = false;
      const redacted = reformatJson(text, 2, (key, value) => {
        const next = this.inJsonField(key, value);
        hasChanged ||= next !== value;
        return next;
      });
      return hasChanged || this.names.size > wasFound ? Buffer.from(redacted, encoding) : body;
    }
    const redacted = this.inText(text, type);
    return redacted === text ? body : Buffer.from(redacted, encoding);
  }

  /** Scripts, styles and pages are searched for known values only, since `token = x` there is code. */
  inText(text: string, type: string): string {
    if (type === 'application/x-www-form-urlencoded') return this.inPairs(text, true);
    if (/javascript|css|html/.test(type)) return this.withoutEchoes(text);
    const redact = (all: string, start: string, name: string, value: string): string =>
      this.isSecret(name) ? start + this.note(name, value) : all;
    const redacted = text
      .replace(/(<(?:[\w-]{1,40}:)?([\w.-]{1,80})(?:\s[^<>]{0,500})?>)([^<>]+)(?=<\/)/g, redact)
      .replace(/(name="([^"\r\n]{1,80})"\r\n\r\n)([^\r\n]+)/g, redact)
      .replace(/((?<![\w-])([\w-]{1,80})"? ?[:=] ?")([^"\r\n]+)(?=")/g, redact)
      .replace(/((?<=^|[&?\s])([\w-]{1,80})=)([^&\s"]+)/g, redact);
    return this.withoutEchoes(redacted);
  }

  withoutEchoes(text: string): string {
    if (this.values.size === 0) return text;
    let result = '';
    let copied = 0;
    for (let at = 0; at + MIN_ECHO_LENGTH <= text.length; at++) {
      const lengths = this.lengths.get(text.slice(at, at + MIN_ECHO_LENGTH));
      const length = lengths?.find((tried) => at + tried <= text.length && this.values.has(text.slice(at, at + tried)));
      if (!length) continue;
      result += text.slice(copied, at) + REDACTED;
      copied = at + length;
      at = copied - 1;
    }
    return result + text.slice(copied);
  }

  private remember(value: string): void {
    this.values.add(value);
    const start = value.slice(0, MIN_ECHO_LENGTH);
    const known = this.lengths.get(start) ?? [];
    if (!known.includes(value.length))
      this.lengths.set(
        start,
        [...known, value.length].sort((a, b) => b - a),
      );
  }

  private inJsonField(key: string, value: unknown): unknown {
    const isSecret = key !== '' && this.isSecret(key);
    if (isSecret && Array.isArray(value)) return value.map((item) => this.inJsonField(key, item));
    if (isSecret && typeof value === 'number') return this.note(key, value) && 0;
    if (isSecret && typeof value === 'object' && value && 'value' in value)
      return { ...value, value: this.inJsonField(key, value.value) };
    if (typeof value !== 'string' || value === '') return value;
    if (!isSecret) return this.inPairs(value);
    if (this.keepsShapes && value.endsWith(`.${REDACTED}`)) return value;
    const mark = this.note(key, value);
    return (this.keepsShapes && this.standInFor(value)) || mark;
  }

  private standInFor(token: string): string | undefined {
    const [, start, payload = ''] = /^((?:Bearer )?eyJ[\w-]+)\.([\w-]+)\.[\w-]*$/.exec(token) ?? [];
    const text = Buffer.from(payload, 'base64url').toString();
    if (!start || !isJson(text)) return undefined;
    const claims = reformatJson(
      text,
      undefined,
      (key, value) => ownValue(STEADY_CLAIMS, key) ?? this.inJsonField(key, value),
    );
    return `${start}.${Buffer.from(claims).toString('base64url')}.${REDACTED}`;
  }

  /** An empty value removes the cookie, and is no secret. */
  private inCookie(pair: string, name: string, value: string): string {
    if (!value || this.isExempt(name) || this.isExempt('cookie')) return pair;
    return `${name}=${this.note(`cookie ${name}`, value, MIN_COOKIE_ECHO_LENGTH)}`;
  }

  private isExempt(name: string): boolean {
    return this.exempt.includes('*') || this.exempt.includes(normalise(name));
  }
}
