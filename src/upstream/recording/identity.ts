// The `when` that names a recorded request.

import { isUtf8 } from 'node:buffer';
import { parse as parseQuery } from 'node:querystring';
import type { Config } from '../../config/config';
import { askedIn, outlineOfAsked } from '../../core/graphql/asked';
import { isJson, isPlainObject, type JsonObject, ownValue, stringifyJson, withSortedKeys } from '../../core/json';
import { essenceOf } from '../../core/rules/media-types';
import { escapeRegExp } from '../../core/rules/path-syntax';
import type { Asked, Fields, Part, When } from '../../core/rules/types';
import { canonicalPath, splitUrl } from '../../core/rules/url-path';
import { operatorOf } from '../../core/rules/values';
import { parseBody } from '../../formats/request-body';
import type { Traffic } from '../../formats/traffic';
import { checksum } from '../../node/checksum';
import { gapsIn } from './respelling';
import { REDACTED } from './secret-names';
import type { Secrets } from './secrets';

/** A longer text or binary body is named by its hash. */
const MAX_SPELT_OUT = 16_384;

const IN_QUOTES = String.raw`(?:[^"\\]|\\.)*`;
/** What may stand in a secret's place, the narrowest first: a gap must not take in a further field. */
const GAPS = [String.raw`(?:[^\s&#"'<>\\%]|%(?!22|25|26))*`, String.raw`[^\r\n<&]*`, String.raw`[\s\S]*?`];

/** Strict, so that page 1 never answers for page 2. A secret need only be present, so replay matches with any. */
export async function whenOf(
  request: Traffic['request'],
  config: Config,
  secrets: Secrets,
  { key, headers: telling = [], asked, host }: { key?: string; headers?: string[]; asked?: Asked; host?: string } = {},
): Promise<When> {
  const { ignoreQuery = [], ignoreBody = [], matchHeaders: listed = [] } = config.record ?? {};
  const matchHeaders = [...listed, ...telling.filter((name) => !secrets.isSecret(name))];
  const { path, query } = splitUrl(request.url);
  const when: When = asked
    ? { operation: asked.name, ...(host && { host }) }
    : { path: { $literal: canonicalPath(path) } };
  const strict: Part[] = [];
  const { authorization } = secrets.inHeaders(request.headers);
  if (authorization !== request.headers.authorization) secrets.given.push(String(request.headers.authorization));
  // So that a secret is known before a copy of it, which may come first, is met.
  secrets.inString(request.url);
  hideBoundVariables(asked ?? askedInBody(request.body), secrets);
  secrets.inBody(request.body, request.headers['content-type'] as string | undefined);
  if (ignoreQuery !== true && !asked) {
    const fields = expectedFields(
      { ...parseQuery(query, '&', '=', { maxKeys: 0 }) },
      ignoreQuery || [],
      secrets,
    ) as Fields;
    if (Object.keys(fields).length > 0) when.query = fields;
    strict.push('query');
  }
  if (matchHeaders.length > 0) {
    const given = matchHeaders.map((name) => [name.toLowerCase(), request.headers[name.toLowerCase()] ?? null]);
    const expected = Object.entries(expectedFields(Object.fromEntries(given), [], secrets));
    when.headers = Object.fromEntries(
      expected.map(([name, value]) => [
        name,
        value === null ? { $exists: false } : name === 'cookie' ? { $exists: true } : value,
      ]),
    ) as Fields;
  }
  if (asked) {
    const ignored = ignoreBody === true ? ['variables'] : ignoreBody || [];
    const inner = ignored
      .filter((each) => each.startsWith('variables.'))
      .map((each) => each.slice('variables.'.length));
    const literals = ignoreBody === true || ignored.includes('query') ? [] : outlineOfAsked(asked).literals;
    if (ignoreBody !== true && !ignored.includes('query')) when.selects = outlineOfAsked(asked).selects.join(' ');
    if (!ignored.includes('variables')) strict.push('variables');
    if (strict.includes('variables') && Object.keys(asked.variables).length + inner.length > 0)
      when.variables = expectedOf('', asked.variables, inner, secrets);
    if (literals.length > 0) when.literals = literals.map((text) => expectedOf('query', text, [], secrets));
  } else if (ignoreBody !== true && (request.body.length > 0 || !/^(GET|HEAD)$/.test(request.method))) {
    Object.assign(when, await bodyConditions(request, config, ignoreBody || [], secrets));
    strict.push('body');
  }
  return { ...when, ...(key !== undefined && { key }), ...(strict.length > 0 && { strict }) };
}

function askedInBody(body: Buffer): Asked | undefined {
  const text = body.includes('"variables"') ? body.toString() : '';
  return isJson(text) ? askedIn(JSON.parse(text)) : undefined;
}

/** `$p` is a password if it is given as `password: $p`. */
function hideBoundVariables(asked: Asked | undefined, secrets: Secrets): void {
  for (const [, name = '', variable = ''] of asked?.text?.matchAll(/\b(\w{1,80})\s*:\s*\$(\w+)/g) ?? []) {
    const value = ownValue(asked?.variables, variable);
    if (typeof value === 'string' && secrets.policy.holdsSecret(name, value)) secrets.hide(name, value);
  }
}

/** These say which call it is, where all calls share one URL. */
const NAMES_THE_CALL = ['x-amz-target', 'soapaction'];
/** A reply may vary by these and still be the same to an app, or they would differ on a teammate's machine. */
const INCIDENTAL =
  /^(\*|origin|accept-(encoding|language|charset)|cookie|authorization|user-agent|referer|host|(access-control|sec|x-forwarded)-.*|x-origin)$/;

/** The request headers that decide which reply this is. */
export function tellingHeaders({ request, response }: Traffic): string[] {
  const varied = String(response.headers.vary ?? '')
    .toLowerCase()
    .split(/\s*,\s*/);
  return [
    ...NAMES_THE_CALL.filter((name) => request.headers[name] !== undefined),
    ...varied.filter((name) => /^[\w-]+$/.test(name) && !INCIDENTAL.test(name)),
    ...(response.status === 206 || response.status === 416 ? ['range'] : []),
  ];
}

/** Stable across runs, machines and the order of keys. */
export function checksumOf(when: When): string {
  return checksum(stringifyJson(withSortedKeys(when)), 10);
}

async function bodyConditions(
  { body: bytes, headers }: Traffic['request'],
  config: Config,
  ignored: string[],
  secrets: Secrets,
): Promise<When> {
  if (bytes.length === 0) return {};
  const type = headers['content-type'] as string | undefined;
  const { body, files = {} } = await parseBody(bytes, { 'content-type': type }, config);
  if (Buffer.isBuffer(body) || typeof body === 'string') {
    const text = typeof body === 'string' ? body : isUtf8(body) ? body.toString() : '';
    const redacted = secrets.inText(text, essenceOf(type));
    if (redacted !== text || text.includes(REDACTED)) return { body: withGaps(text, redacted, secrets) };
    return { body: typeof body === 'string' && body.length <= MAX_SPELT_OUT ? body : { $sha256: checksum(bytes, 64) } };
  }
  const uploads = Object.entries(files).map(([field, given]) => {
    const named = [given].flat().map(({ originalFilename, size }) => ({ originalFilename, size }));
    return [field, Array.isArray(given) ? named : named[0]];
  });
  return {
    body: expectedOf('', body, ignored, secrets),
    ...(uploads.length > 0 && { files: Object.fromEntries(uploads) }),
  };
}

/** Matches a text with any credentials in their places, and nothing else changed. */
function withGaps(text: string, redacted: string, secrets: Secrets): unknown {
  secrets.given.push(text);
  const gaps = gapsIn(text, redacted);
  if (!gaps)
    throw new Error(
      'it holds a secret in a form that no condition can leave open. List its field in record.ignoreBody.',
    );
  if (gaps.length === 1 && gaps[0]?.from === 0 && gaps[0].to === text.length) return { $exists: true };
  let [pattern, copied] = ['', 0];
  for (const { from, to } of gaps) {
    const kinds = /(?<!\\)"$/.test(text.slice(Math.max(0, from - 2), from)) ? [IN_QUOTES, ...GAPS] : GAPS;
    pattern +=
      escapeRegExp(text.slice(copied, from)) + kinds.find((kind) => new RegExp(`^${kind}$`).test(text.slice(from, to)));
    copied = to;
  }
  return { $regex: `^${pattern}${escapeRegExp(text.slice(copied))}$` };
}

/** `ignored` holds dotted paths, which pass through arrays. `above` is the secret's name that it lies beneath. */
function expectedOf(name: string, value: unknown, ignored: string[], secrets: Secrets, above?: string): unknown {
  if (Array.isArray(value)) return value.map((item) => expectedOf(name, item, ignored, secrets, above));
  if (typeof value === 'string') {
    const isSecret = secrets.policy.holdsSecret(name, value);
    const redacted = isSecret ? REDACTED : secrets.field(name, value, above);
    if (isSecret) secrets.hide(name, value);
    return redacted !== value || value.includes(REDACTED) ? withGaps(value, redacted, secrets) : value;
  }
  if (typeof value === 'number' && secrets.policy.holdsSecret(name, value))
    return withGaps(String(value), secrets.hide(name, String(value)), secrets);
  if (!isPlainObject(value)) return value;
  const expected = expectedFields(value, ignored, secrets, secrets.isSecret(name) ? name : above);
  if (!operatorOf(value)) return expected;
  // Data that looks like an operator, as a Mongo query does. Inside `$literal` nothing could be left open.
  return /"\$(exists":true|ignore|regex)/.test(stringifyJson(expected)) &&
    stringifyJson(expected) !== stringifyJson(withSortedKeys(value))
    ? { $exists: true }
    : { $literal: value };
}

function expectedFields(value: JsonObject, ignored: string[], secrets: Secrets, above?: string): JsonObject {
  const entries = Object.entries(value).map(([key, item]): [string, unknown] => {
    if (ignored.includes(key)) return [key, { $ignore: true }];
    const below = ignored.filter((path) => path.startsWith(`${key}.`)).map((path) => path.slice(key.length + 1));
    return [key, expectedOf(key, item, below, secrets, above)];
  });
  // An ignored key is named even where it is absent, so that its coming and going makes no new recording.
  const absent = ignored.filter((path) => !path.includes('.')).map((key) => [key, { $ignore: true }]);
  return withSortedKeys(Object.fromEntries([...absent, ...entries])) as JsonObject;
}
