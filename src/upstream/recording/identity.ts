// The `when` that names a recorded request.

import { parse as parseQuery } from 'node:querystring';
import type { Config } from '../../config/config';
import { isPlainObject, type JsonObject, stringifyJson, withSortedKeys } from '../../core/json';
import { essenceOf } from '../../core/rules/media-types';
import { escapeRegExp } from '../../core/rules/path-syntax';
import type { Fields, Part, When } from '../../core/rules/types';
import { canonicalPath, splitUrl } from '../../core/rules/url-path';
import { operatorOf } from '../../core/rules/values';
import { parseBody } from '../../formats/request-body';
import type { Traffic } from '../../formats/traffic';
import { checksum } from '../../node/checksum';
import { REDACTED, type Secrets } from './secrets';

/** A longer text or binary body is named by its hash. */
const MAX_SPELT_OUT = 16_384;

/** Strict, so that page 1 never answers for page 2. A secret need only be present, so replay matches with any. */
export async function whenOf(
  request: Traffic['request'],
  config: Config,
  secrets: Secrets,
  key?: string,
): Promise<When> {
  const { ignoreQuery = [], ignoreBody = [], matchHeaders = [] } = config.record ?? {};
  const { path, query } = splitUrl(request.url);
  const when: When = { path: { $literal: canonicalPath(path) } };
  const strict: Part[] = [];
  const { authorization } = secrets.inHeaders(request.headers);
  if (authorization === REDACTED) secrets.given.push(String(request.headers.authorization));
  if (ignoreQuery !== true) {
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
  if (ignoreBody !== true && (request.body.length > 0 || !/^(GET|HEAD)$/.test(request.method))) {
    Object.assign(when, await bodyConditions(request, config, ignoreBody || [], secrets));
    strict.push('body');
  }
  return { ...when, ...(key !== undefined && { key }), ...(strict.length > 0 && { strict }) };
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
  if (Buffer.isBuffer(body) || (typeof body === 'string' && body.length > MAX_SPELT_OUT))
    return { body: { $sha256: checksum(bytes, 64) } };
  if (typeof body === 'string') {
    const redacted = secrets.inText(body, essenceOf(type));
    if (redacted === body && !body.includes(REDACTED)) return { body };
    secrets.given.push(body);
    return { body: { $regex: `^${redacted.split(REDACTED).map(escapeRegExp).join('[^<"&\\r\\n]*')}$` } };
  }
  const uploads = Object.entries(files).map(([field, given]) => {
    const named = [given].flat().map(({ originalFilename, size }) => ({ originalFilename, size }));
    return [field, Array.isArray(given) ? named : named[0]];
  });
  return {
    body: expectedOf(body, ignored, secrets),
    ...(uploads.length > 0 && { files: Object.fromEntries(uploads) }),
  };
}

/** `ignored` holds dotted paths, which pass through arrays. */
function expectedOf(value: unknown, ignored: string[], secrets: Secrets): unknown {
  if (Array.isArray(value)) return value.map((item) => expectedOf(item, ignored, secrets));
  if (typeof value === 'string' && (value === REDACTED || secrets.inPairs(value) !== value)) return { $exists: true };
  if (!isPlainObject(value)) return value;
  const expected = expectedFields(value, ignored, secrets);
  if (!operatorOf(value)) return expected;
  // Data that looks like an operator, as a Mongo query does. Inside `$literal` nothing could be left open.
  return /"\$(exists":true|ignore)/.test(stringifyJson(expected)) &&
    stringifyJson(expected) !== stringifyJson(withSortedKeys(value))
    ? { $exists: true }
    : { $literal: value };
}

function expectedFields(value: JsonObject, ignored: string[], secrets: Secrets): JsonObject {
  const entries = Object.entries(value).map(([key, item]): [string, unknown] => {
    if (ignored.includes(key)) return [key, { $ignore: true }];
    if (item !== null && secrets.isSecret(key)) {
      secrets.note(key, item);
      secrets.given.push(stringifyJson(item));
      return [key, { $exists: true }];
    }
    const below = ignored.filter((path) => path.startsWith(`${key}.`)).map((path) => path.slice(key.length + 1));
    return [key, expectedOf(item, below, secrets)];
  });
  // An ignored key is named even where it is absent, so that its coming and going makes no new recording.
  const absent = ignored.filter((path) => !path.includes('.')).map((key) => [key, { $ignore: true }]);
  return withSortedKeys(Object.fromEntries([...absent, ...entries])) as JsonObject;
}
