import { isUtf8 } from 'node:buffer';
import type { RecordOptions } from '../../config/schema';
import { isJson, ownValue, reformatJson } from '../../core/json';
import { essenceOf, isTextType } from '../../core/rules/media-types';
import type { HeaderMap } from '../../core/rules/types';
import { KnownValues, MIN_ECHO_LENGTH } from './known-values';
import { REDACTED_NUMBER } from './respelling';
import { type FieldJudge, inFields, inHtml, inJson, inPairs } from './secret-fields';
import { JWT, REDACTED, SecretNames, SHAPES } from './secret-names';

/** A value that is looked for in later exchanges, or that only a cookie held, must be less likely still. */
const MIN_RARE_LENGTH = 16;
const SESSION_COOKIE = /sess|sid$|token|auth|csrf|xsrf|jwt/i;
/** Text within text within text. Deeper than this, all of it is taken for a secret. */
const DEEPEST = 16;

/** These differ at each login, and a stand-in must not expire. */
const STEADY_CLAIMS = {
  exp: 4_102_444_800,
  iat: 0,
  nbf: 0,
  auth_time: 0,
  jti: REDACTED,
  sid: REDACTED,
  nonce: REDACTED,
  at_hash: REDACTED,
};

/** Finds the secrets of one exchange by their names and shapes, and also removes their values wherever else they turn up. */
export class Secrets implements FieldJudge {
  /** What was found, for the log. */
  readonly names = new Set<string>();
  /** The request's own, which tell two otherwise equal requests apart. */
  readonly given: string[] = [];
  readonly policy: SecretNames;
  private readonly values = new KnownValues();
  private depth = 0;

  constructor(
    options?: RecordOptions,
    /** Those of earlier exchanges, since an app sends a token back under any name. */
    private readonly earlier = new KnownValues(),
  ) {
    this.policy = new SecretNames(options);
  }

  isSecret(name: string): boolean {
    return this.policy.isSecret(name);
  }

  isSecretNumber(name: string): boolean {
    return this.policy.holdsSecret(name, 0) && Boolean(this.names.add(name));
  }

  field(name: string, value: string, above?: string, isSeen = false): string {
    if (value === '') return value;
    if (above && !this.policy.onlyDescribes(name)) return this.hide(above, value);
    if (this.policy.holdsSecret(name, value)) return this.hide(name, value);
    return isSeen ? this.byLook(value) : this.inString(value);
  }

  inHeaders(headers: HeaderMap): HeaderMap {
    const inCookie = (pair: string, name: string, value: string): string => {
      // An empty value removes the cookie, and is no secret.
      if (!value || this.policy.isExempt(name) || this.policy.isExempt('cookie')) return pair;
      return `${name}=${this.hide(`cookie ${name}`, value, MIN_RARE_LENGTH, SESSION_COOKIE.test(name))}`;
    };
    const redact = (name: string, value: string): string => {
      if (name === 'cookie') return value.replace(/(?<![^=;\s])([^=;\s]+)=([^;]*)/g, inCookie);
      return name === 'set-cookie' ? value.replace(/^([^=;]+)=([^;]*)/, inCookie) : this.field(name, value);
    };
    const entries = Object.entries(headers).map(([name, value]) => [
      name,
      Array.isArray(value) ? value.map((line) => redact(name, line)) : redact(name, value),
    ]);
    return Object.fromEntries(entries);
  }

  /** All but the secrets keeps its bytes. */
  inBody(body: Buffer, contentType: string | undefined): Buffer {
    const type = essenceOf(contentType);
    const encoding = encodingOf(body, contentType);
    if (!encoding) return body;
    const text = body.toString(encoding);
    const redacted = this.inText(text, type, '0');
    return redacted === text ? body : Buffer.from(redacted, encoding);
  }

  /** In scripts, styles and pages a name is not enough, since `token = x` there is code. */
  inText(text: string, type: string, zero = REDACTED_NUMBER): string {
    if (isJson(text.replace(/^\uFEFF/, ''))) return inJson(text, this, zero);
    if (type === 'application/x-www-form-urlencoded') return this.byLook(inPairs(text, this, true));
    if (/javascript|css|html/.test(type)) return this.byLook(type.includes('html') ? inHtml(text, this) : text);
    if (!/event-stream|nd-?json|jsonl|json-seq/.test(type)) return this.inAnyText(text, !/graphql|csv/.test(type));
    return text.replace(/^(data: ?)?(.+)$/gm, (_line, start = '', rest) => start + this.inString(rest));
  }

  /** For a URL, or any value that may hold more: JSON, a query, a prompt. */
  inString(text: string): string {
    if (text.length < 6) return text;
    if (this.depth > DEEPEST) return this.hide('deeply nested text', text);
    this.depth++;
    try {
      if (/^\s*[{["]/.test(text) && isJson(text)) return inJson(text, this, REDACTED_NUMBER);
      if (!/[=:<]/.test(text)) return this.byLook(text);
      // Prose has colons too, so YAML must look like it from its first line.
      return this.inAnyText(text, /^(---\s+)?[a-z_][\w.-]*:( [^\n]*)?\r?\n/.test(text));
    } finally {
      this.depth--;
    }
  }

  /** Removes it, and notes it so that its copies are removed too. */
  hide(name: string, value: string, minLength = MIN_ECHO_LENGTH, isSentBack = true): string {
    this.names.add(name);
    const [, scheme = '', bare = value] = /^(\w+ +)(\S{8,})$/.exec(value) ?? [];
    if (bare.endsWith(REDACTED) && (bare === REDACTED || bare.startsWith('eyJ'))) return value;
    const standIn = bare.replace(JWT, (...parts) => this.standInFor(parts));
    if (standIn !== bare && /^[\w-]+\.[\w-]+\.REDACTED$/.test(standIn)) return scheme + standIn;
    // A password that is "password" must not take that word out of every text.
    if (value.length < minLength || /^(password|passphrase)$/i.test(value)) return REDACTED;
    for (const form of [
      value,
      bare,
      encodeURIComponent(Buffer.from(value).toString()),
      JSON.stringify(value).slice(1, -1),
    ]) {
      this.values.add(form);
      if (isSentBack && bare.length >= MIN_RARE_LENGTH) this.earlier.add(form);
    }
    return REDACTED;
  }

  private inAnyText(text: string, mayBeYaml: boolean): string {
    return this.byLook(inPairs(inFields(text, this, mayBeYaml), this));
  }

  private byLook(given: string): string {
    if (given.length < MIN_ECHO_LENGTH || this.policy.isExempt('*')) return given;
    let text = given.replace(JWT, (...parts) => this.standInFor(parts));
    if (text.length >= MIN_RARE_LENGTH)
      for (const [what, pattern] of SHAPES)
        text = text.replace(pattern, (found) => this.hide(what, found, MIN_RARE_LENGTH));
    return this.earlier.replaceIn(this.values.replaceIn(text, REDACTED), REDACTED);
  }

  /** It parses, has the same claims, and has no signature. */
  private standInFor([token, header, payload, signature]: string[]): string {
    const text = Buffer.from(payload as string, 'base64url').toString();
    if (signature === REDACTED) return token as string;
    this.names.add('a JWT');
    if (!isJson(text)) return REDACTED;
    const claims = reformatJson(
      inJson(text, this, '0'),
      undefined,
      (key, value) => ownValue(STEADY_CLAIMS, key) ?? value,
    );
    return `${header}.${Buffer.from(claims).toString('base64url')}.${REDACTED}`;
  }
}

/** Undefined for bytes that are not text, whatever their type says. */
function encodingOf(body: Buffer, contentType = ''): BufferEncoding | undefined {
  if (body.length === 0) return undefined;
  if ((body[0] === 0xff && body[1] === 0xfe && isTextType(contentType)) || /charset="?utf-16(le)?\b/i.test(contentType))
    return 'utf16le';
  const isText = isTextType(contentType) || !contentType || /^multipart\//i.test(contentType);
  if (isUtf8(body)) return isText || !body.includes(0) ? 'utf8' : undefined;
  return isText ? 'latin1' : undefined;
}
