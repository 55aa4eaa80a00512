// Which names, and which values by their look alone, are credentials.

import type { RecordOptions } from '../../config/schema';

export const REDACTED = 'REDACTED';

const SECRET_NAME =
  /(password|passwd|passphrase|secret|token|apikey|accesskey|secretkey|privatekey|authorization|sessionid)(confirm|confirmation)?$|password(\d|hash|digest|s)$|(apikey|(access|refresh|auth)token)s$|^(pwd|pass|jwt|otp|[cx]srf|x(amz|goog)(signature|credential))$/;
/** These name a page, and a recording of one page must not answer for another. */
const PAGING_TOKEN =
  /(page|paging|pagination|next|prev|previous|continuation|continue|cursor|sync|skip|delta|resume|marker|scroll|starting|forward|backward)token$/;
/** Under a secret's name, these describe it and give nothing away. */
const DESCRIPTIVE =
  /^(type|tokentype|name|symbol|scopes?|format|label|title|description|placeholder|hint|help|error|message|(expir|created|updated|issued).*)$/;
const ABOUT_A_SECRET = /^(forgot|change|reset|show|hide|enter|invalid|wrong|incorrect)/;
const LABEL_OR_PATH = /^(\p{Lu}\p{Ll}+( \p{L}+)*[.?!:…]*|(\/[a-z-]+)+)$/u;
/** Token pairs have these names, and so do many settings. */
const SOMETIMES_SECRET = /^(access|refresh)$/;
const OPAQUE = /^(?=.*\d)[\w+/=.~-]{16,}$/;
/** A coin's symbol or address. */
const NO_CREDENTIAL = /^([A-Z]{2,5}|0x[\da-fA-F]{40})$/;

export const JWT = /(?<![\w-])(eyJ[\w-]{6,})\.(eyJ[\w-]+|e30)\.([\w-]*)/g;
/** Each gives what it is, and a pattern whose whole match is the credential. */
export const SHAPES: [string, RegExp][] = [
  ["a URL's password", /(?<=:(?:\/|\\\/){2}[^\s/:@"'<>]{0,200}:)[^\s/@"'<>]{1,500}(?=@[\w[])/g],
  ['a signature', /(?<=(?:[?&]|&amp;|\\u0026)(?:X-Amz-|X-Goog-)?(?:[Ss]ignature|sig)=)[\w%+/=~.-]{20,}/g],
  [
    'an API key',
    /(?<![\w-])(?:(?:AKIA|ASIA)[A-Z\d]{16}|[sr]k_live_\w{16,}|sk-(?=[\w-]{0,200}\d)[\w-]{32,}|gh[pousr]_\w{36,}|github_pat_\w{40,}|xox[abprs]-[\w-]{20,})(?![\w-])/g,
  ],
  [
    'a private key',
    /(?<=-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----(?:\r?\n|\\n))[\w+/=\s\\]{40,}?(?=(?:\r?\n|\\n)-----END)/g,
  ],
];

const normalise = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}*]/gu, '');

export class SecretNames {
  private readonly added: string[];
  private readonly exempt: string[];
  /** A large reply has the same few names again and again. */
  private readonly judged = new Map<string, boolean>();

  constructor({ secrets = [], notSecrets = [] }: RecordOptions = {}) {
    this.added = secrets.map(normalise);
    this.exempt = notSecrets.map(normalise);
  }

  isExempt(name: string): boolean {
    return this.exempt.includes('*') || this.exempt.includes(normalise(name));
  }

  isSecret(name: string): boolean {
    let isSecret = this.judged.get(name);
    if (isSecret === undefined) {
      isSecret = this.judge(name);
      this.judged.set(name, isSecret);
    }
    return isSecret;
  }

  private judge(name: string): boolean {
    const plain = normalise(name);
    if (this.isExempt(name)) return false;
    // A key such as `/settings/password` is a path.
    return (
      this.added.includes(plain) || (SECRET_NAME.test(plain) && !PAGING_TOKEN.test(plain) && !name.startsWith('/'))
    );
  }

  /** Some names are ordinary words too, and then the value decides. */
  holdsSecret(name: string, value: unknown): boolean {
    if (!this.isSecret(name)) return SOMETIMES_SECRET.test(name) && OPAQUE.test(String(value)) && !this.isExempt(name);
    const plain = normalise(name);
    if (this.added.includes(plain)) return true;
    if (typeof value === 'number') return plain !== 'pass';
    if (typeof value !== 'string') return typeof value === 'object' && value !== null;
    if (plain === 'token') return !NO_CREDENTIAL.test(value);
    return !(LABEL_OR_PATH.test(value) && (ABOUT_A_SECRET.test(plain) || normalise(value) === plain));
  }

  /** For a field somewhere beneath a secret's name. */
  onlyDescribes(name: string): boolean {
    return DESCRIPTIVE.test(normalise(name)) || this.isExempt(name);
  }
}

/** What a text holds that looks like a credential which still works, and where. */
export function liveCredentialIn(text: string): { what: string; at: number } | undefined {
  for (const { 3: signature = '', index } of text.matchAll(JWT))
    if (signature.length >= 20) return { what: 'a signed JWT', at: index };
  for (const [what, pattern] of SHAPES)
    for (const { 0: found, index } of text.matchAll(pattern))
      if (!/REDACTED|EXAMPLE|^(password|pass|secret|\W+|[${].*)$/.test(found)) return { what, at: index };
  return undefined;
}

/** Whether a recorded reply would lead an app astray while that is talking to the real backend. */
export function wouldMislead(status: number, headers: object | undefined, body: Buffer | string): boolean {
  return status >= 400 || body.includes(REDACTED) || JSON.stringify(headers ?? {}).includes(REDACTED);
}
