// How a URL segment and a file name stand for each other.

import { platform } from '../platform';
import { decodeLeniently, encodeText, utf8Length } from '../rules/url-path';

/** In bytes. File systems allow 255; the rest is kept for a variant, an extension and `.meta.json`. */
const MAX_NAME = 140;
const CODE = 'ts|mts|cts|tsx|js|cjs|mjs|jsx';
const SCRATCH = 'tmp|swp|swo|swx|crswap|orig|bak';

const RESERVED_CHARACTER = /[<>:"/\\|?*%@~[\]#\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const RESERVED_START = /^(?:[. ]|(?:con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$) *(?:\.|$))/i;
const RESERVED_NAME = /^(?:node_modules|thumbs\.db|desktop\.ini)$|___jb_\w+___$/i;
const RESERVED_DOT = new RegExp(`\\.(?=(?:${CODE}|${SCRATCH}|json5?|meta|d)$|$)| $`, 'i');
const INNER_EXTENSION_DOT = new RegExp(`\\.(?=(?:json5?|${CODE})\\.)`, 'gi');
/** Too short to pass MAX_NAME however it is escaped, which spares most lookups the escaping. */
const SURELY_SHORT = /^(?:.{0,15}|[\w.-]{0,46}|[\w-]{0,130})$/s;

const IGNORED = new RegExp(
  `^\\.(?!well-known(?:$|\\.))|^#.*#$|~$|\\.(?:${SCRATCH})$|\\.(?:json5?|${CODE})\\.(?:tmp\\b.*|\\d{4,})$|\\.d\\.[cm]?ts$`,
  'i',
);
const CODE_FILE = new RegExp(`^(.+)\\.(${CODE})$`, 'is');
const VARIANT = /^(.+?)(?:@([\p{L}\p{M}\p{N}_-]+))?(?:~([\p{L}\p{M}\p{N}_-]+))?$/su;

/** A name that checks out on Windows, macOS and Linux, and that the index takes for nothing but this segment. */
export function escapeName(segment: string): string {
  return escapeWhole(shortenName(segment));
}

function escapeWhole(segment: string): string {
  if (segment === '.well-known') return segment;
  let name = segment
    .replace(RESERVED_CHARACTER, percentEncode)
    .replace(RESERVED_DOT, percentEncode)
    .replace(INNER_EXTENSION_DOT, percentEncode)
    .replace(/(?<=___jb_\w+__)_$/i, percentEncode);
  if (RESERVED_START.test(name) || RESERVED_NAME.test(name)) name = name.replace(/^./su, percentEncode);
  // An accent would compose with the last letter of an escape, and Git on macOS stores names composed.
  return name.replace(/(?<=%[\dA-F]{2})\p{M}+/gu, percentEncode);
}

export function unescapeName(name: string): string {
  return decodeLeniently(name);
}

/** `[id]` and an escaped `%5Bid%5D` decode alike but are different routes. */
export function meaningOf(name: string): string {
  return unescapeName(name.replace(/[@~[]/g, '\0$&'));
}

/** The segment itself, or for an overlong one its start and a stable hash. Lookup tries this name too. */
export function shortenName(segment: string): string {
  if (SURELY_SHORT.test(segment) || (segment.length <= MAX_NAME && utf8Length(escapeWhole(segment)) <= MAX_NAME))
    return segment;
  const start = segment.slice(0, 40).replace(/[^\w-]+/g, '-');
  return `${start}-${platform.checksum(segment, 16)}`;
}

export function percentEncode(text: string): string {
  return encodeText(text).replace(/%..|./g, (part) =>
    part[1] ? part : `%${part.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** Dot files, what editors and systems leave behind, and type declarations. */
export function isIgnored(name: string): boolean {
  return IGNORED.test(name) || RESERVED_NAME.test(name);
}

export interface FileName {
  role: 'json' | 'logic' | 'meta' | 'content';
  /** Still escaped. For content it includes the extension. */
  stem: string;
  extension: string;
}

export function parseFileName(name: string): FileName {
  const [, stem, meta, json] = /^(.+?)(\.meta)?\.(json5?)$/is.exec(name) ?? [];
  if (stem && json) return { role: meta ? 'meta' : 'json', stem, extension: json.toLowerCase() };
  const [, codeStem, code] = CODE_FILE.exec(name) ?? [];
  if (codeStem && code) return { role: 'logic', stem: codeStem, extension: code.toLowerCase() };
  return { role: 'content', stem: name, extension: unescapeName(splitExtension(name)[1]).slice(1) };
}

/** Splits before the last dot, escaped or not. */
export function splitExtension(name: string): [base: string, extension: string] {
  const [, base = name, extension = ''] = /^(.+)((?:\.|%2E)[a-z\d]+)$/is.exec(name) ?? [];
  return [base, extension];
}

export function parseVariant(stem: string): { name: string; scenario?: string; case?: string } {
  if (!/[@~]/.test(stem)) return { name: stem };
  const [, name = stem, scenario, variantCase] = VARIANT.exec(stem) ?? [];
  return { name, scenario: scenario?.normalize(), case: variantCase?.normalize() };
}

/** `hosts/api.test_8080` holds `api.test:8080`. */
export function hostFolderName(host: string): string {
  return host
    .toLowerCase()
    .replace(/:(80|443)$/, '')
    .replace(/:(\d+)$/, '_$1');
}

export function hostOfFolder(name: string): string {
  return unescapeName(name).replace(/_(\d+)$/, ':$1');
}

/** A name without its extensions, variant, escapes and case, and then the checksum that it carries, if any. */
export function groupOf(name: string): string {
  const base = unescapeName(name).normalize().toUpperCase().toLowerCase();
  const stem = base.replace(/[@~].*/s, '').replace(/(\.(?!\d+(\.|$))\w{1,12})+$/, '');
  const [, checksum] = /~(?:step\d+-)?([\da-f]{10})(?![\da-z])/.exec(name) ?? [];
  return checksum ? `${stem}~${checksum}` : stem;
}

export const CODE_EXTENSIONS = ['ts', 'mts', 'js', 'cjs', 'mjs'] as const;
