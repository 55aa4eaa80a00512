import { UserError } from '../core/errors';
import { isJson, isPlainObject, stringifyJson } from '../core/json';
import type { Outgoing } from '../core/reply/outgoing';
import { BINARY_TYPE, essenceOf, isJsonType, isTextType, preferredType } from '../core/rules/media-types';
import type { Params } from '../core/rules/path-pattern';
import type { HeaderMap } from '../core/rules/types';
import { headerSafe } from '../reply/send';
import type { Contract, Match } from './contract';
import { flatten, typeOf } from './flatten';
import { type Media, type Operation, responseFor, type SpecResponse, statusOf, usualResponse } from './operations';
import { toXml } from './xml';

/** Ours to set, or no use in a mock. */
const SKIPPED_HEADER =
  /^(content-(type|length|encoding|range)|transfer-encoding|connection|date|set-cookie|access-control-.*)$|[^\w!#$%&'*+.^`|~-]/;

/** The spec's reply to a request, as `Prefer` (RFC 7240) and `Accept` choose. */
export function replyFromSpec(
  { contract, operation, params }: Match,
  headers: { prefer?: unknown; accept?: unknown },
): Outgoing {
  const code = preference(headers.prefer, 'code');
  const example = preference(headers.prefer, 'example');
  const response = chooseResponse(operation, code, example);
  const status = code ? Number(code) : statusOf(operation, response);
  const head = { status, headers: headersOf(contract, response) };
  const offered = inOrder(response.content).filter((media) => example === undefined || hasExample(media, example));
  if (offered.length === 0) return { head, body: {} };
  const types = offered.map((media) => essenceOf(concreteType(media)));
  const declared = offered.map((each) => concreteType(each).replace(/;\s*charset=[^;]*/i, ''));
  const askedFor = (range: string): string | undefined =>
    String(headers.accept)
      .split(',')
      .map(essenceOf)
      .find((type) => type.startsWith(range.slice(0, -1)) && !type.includes('*'));
  const ofRange = offered.find(({ type }) => /^\w+\/\*$/.test(type) && askedFor(type));
  const media =
    offered[declared.indexOf(preferredType(headers.accept, declared) as string)] ??
    offered[types.indexOf(preferredType(headers.accept, types) as string)] ??
    (ofRange && { ...ofRange, type: askedFor(ofRange.type) as string }) ??
    offered.find(({ type }) => type === '*/*');
  if (!media)
    throw new UserError(
      `${operation.name} answers with ${types.join(', ')}, none of which the Accept header allows.`,
      406,
    );
  const named = media.examples.find(([name]) => example === undefined || name === example);
  const value = named
    ? named[1]
    : withParams(contract, media, valueFromSchema(contract, media), status < 300 ? params : {});
  const type = concreteType(media);
  return {
    head,
    body: {
      type: isTextType(type) && !type.includes(';') ? `${type}; charset=utf-8` : type,
      bytes: textOf(contract, media, value),
    },
  };
}

function preference(header: unknown, name: string): string | undefined {
  const found = new RegExp(`(?:^|[,;\\s])${name}\\s*=\\s*(?:"([^"]*)"|([^,;\\s]+))`, 'i').exec(String(header ?? ''));
  return found?.[1] ?? found?.[2];
}

function hasExample({ examples }: Media, wanted: string): boolean {
  return examples.some(([name]) => name === wanted);
}

function chooseResponse(operation: Operation, code: string | undefined, example: string | undefined): SpecResponse {
  const byCode = code === undefined ? undefined : /^[2-5]\d\d$/.test(code) && responseFor(operation, Number(code));
  if (code !== undefined && !byCode) {
    throw new UserError(
      `${operation.name} has no response ${code}. It has: ${operation.responses.map((response) => response.code).join(', ')}.`,
    );
  }
  const candidates = byCode ? [byCode] : [usualResponse(operation), ...operation.responses];
  const response = candidates.find(
    ({ content }) => example === undefined || content.some((media) => hasExample(media, example)),
  );
  if (response) return response;
  const names = new Set(
    candidates
      .flatMap(({ content }) => content.flatMap(({ examples }) => examples.map(([name]) => name)))
      .filter(Boolean),
  );
  throw new UserError(
    `${operation.name} has no example "${example}". ${names.size > 0 ? `It has: ${[...names].join(', ')}.` : 'It has none with a name.'}`,
  );
}

/** JSON first. */
export function inOrder(content: Media[]): Media[] {
  return content.toSorted((a, b) => Number(isJsonType(concreteType(b))) - Number(isJsonType(concreteType(a))));
}

export function concreteType({ type, schema }: Media): string {
  if (!type.includes('*')) return headerSafe(type);
  if (type.startsWith('text/')) return 'text/plain';
  return schema?.format !== 'binary' && /^(\*|application)\//.test(type) ? 'application/json' : BINARY_TYPE;
}

export function valueFromSchema(contract: Contract, media: Media): unknown {
  return media.schema ? contract.sample(media.schema) : isJsonType(concreteType(media)) ? {} : '';
}

/** `GET /pets/7` gives the pet with id 7. */
function withParams(contract: Contract, { schema }: Media, value: unknown, params: Params): unknown {
  const [name, text] = Object.entries(params).at(-1) ?? [];
  if (!isPlainObject(value) || name === undefined || text === undefined) return value;
  const key = Object.hasOwn(value, name) ? name : /id$/i.test(name) && Object.hasOwn(value, 'id') ? 'id' : undefined;
  if (!key) return value;
  const patched = {
    ...value,
    [key]: typeof value[key] !== 'string' && /^-?\d{1,100}$/.test(text) ? BigInt(text) : text,
  };
  return contract.validator('reply').accepts([schema], patched) ? patched : value;
}

export function headersOf(contract: Contract, { headers }: SpecResponse): HeaderMap {
  const kept = headers.filter(([name]) => name && !SKIPPED_HEADER.test(name.toLowerCase()));
  return Object.fromEntries(
    kept.map(([name, schema]) => [name.toLowerCase(), headerSafe(String(contract.sample(schema, name)))]),
  );
}

/** Authors often write a JSON example as a string that holds JSON. */
function holdsJsonText(contract: Contract, { schema }: Media, value: unknown): value is string {
  return (
    typeof value === 'string' &&
    /^\s*[[{]/.test(value) &&
    isJson(value) &&
    typeOf(flatten(contract.document, [schema])) !== 'string'
  );
}

export function textOf(contract: Contract, media: Media, value: unknown, indent?: number): string {
  const type = essenceOf(concreteType(media));
  if (isJsonType(type)) return holdsJsonText(contract, media, value) ? value : stringifyJson(value, indent);
  if (typeof value === 'string') return value;
  if (type.endsWith('xml')) return toXml(contract.document, media.schema, value);
  return typeof value === 'object' ? stringifyJson(value, indent) : String(value);
}
