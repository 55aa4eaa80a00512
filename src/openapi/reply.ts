import { UserError } from '../core/errors';
import { isJson, isPlainObject, stringifyJson } from '../core/json';
import type { Outgoing } from '../core/reply/outgoing';
import { BINARY_TYPE, essenceOf, isJsonType, isTextType, preferredType } from '../core/rules/media-types';
import type { HeaderMap } from '../core/rules/types';
import { sampleFile } from '../generate/files';
import { headerSafe } from '../reply/send';
import type { Contract, Match } from './contract';
import { type Content, generatedContent, sampleOf } from './data/generated';
import { flatten, typeOf } from './flatten';
import { withPagingHeaders } from './lists/envelope';
import type { Incoming } from './lists/page';
import { type Media, type Operation, responseFor, type SpecResponse, statusOf, usualResponse } from './operations';
import { toXml } from './xml';

/** Ours to set, or no use in a mock. */
const SKIPPED_HEADER =
  /^(content-(type|length|encoding|range)|transfer-encoding|connection|date|set-cookie|access-control-.*)$|[^\w!#$%&'*+.^`|~-]/;

/** The spec's reply to a request, as `Prefer` (RFC 7240) and `Accept` choose. */
export function replyFromSpec(
  match: Match,
  headers: { prefer?: unknown; accept?: unknown },
  incoming?: Incoming,
): Outgoing {
  const { contract, operation } = match;
  const code = preference(headers.prefer, 'code');
  const example = preference(headers.prefer, 'example');
  const response = chooseResponse(operation, code, example);
  const status = code ? Number(code) : statusOf(operation, response);
  const media = chooseMedia(operation, response, headers.accept, example);
  const named = media?.examples.find(([name]) => example === undefined || name === example);
  const content = named ? { value: named[1] } : media && contentFromSchema(match, media, status, incoming);
  return outgoingWith(contract, { status, response, media }, content);
}

export function outgoingWith(
  contract: Contract,
  { status, response, media }: { status: number; response: SpecResponse; media: Media | undefined },
  content: Content | undefined,
): Outgoing {
  const head = { status, headers: headersOf(contract, response, content) };
  if (!media || !content) return { head, body: {} };
  const type = concreteType(media);
  return {
    head,
    body: {
      type: isTextType(type) && !type.includes(';') ? `${type}; charset=utf-8` : type,
      bytes: bytesOf(contract, media, content.value),
    },
  };
}

/** Whether a request asks for one of the spec's replies by name. */
export function prefersOne({ prefer }: { prefer?: unknown }): boolean {
  return (preference(prefer, 'code') ?? preference(prefer, 'example')) !== undefined;
}

/** Undefined for a response with no body. */
export function chooseMedia(
  operation: Operation,
  response: SpecResponse,
  accept: unknown,
  example?: string,
): Media | undefined {
  const offered = inOrder(response.content).filter((media) => example === undefined || hasExample(media, example));
  if (offered.length === 0) return undefined;
  const types = offered.map((media) => essenceOf(concreteType(media)));
  const declared = offered.map((each) => concreteType(each).replace(/;\s*charset=[^;]*/i, ''));
  const askedFor = (range: string): string | undefined =>
    String(accept)
      .split(',')
      .map(essenceOf)
      .find((type) => type.startsWith(range.slice(0, -1)) && !type.includes('*'));
  const ofRange = offered.find(({ type }) => /^\w+\/\*$/.test(type) && askedFor(type));
  const media =
    offered[declared.indexOf(preferredType(accept, declared) as string)] ??
    offered[types.indexOf(preferredType(accept, types) as string)] ??
    (ofRange && { ...ofRange, type: askedFor(ofRange.type) as string }) ??
    offered.find(({ type }) => type === '*/*');
  if (!media)
    throw new UserError(
      `${operation.name} answers with ${types.join(', ')}, none of which the Accept header allows.`,
      406,
    );
  return media;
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
  if (type.startsWith('image/')) return 'image/png';
  return schema?.format !== 'binary' && /^(\*|application)\//.test(type) ? 'application/json' : BINARY_TYPE;
}

export function contentFromSchema(match: Match, media: Media, status: number, incoming?: Incoming): Content {
  const file = sampleFile(essenceOf(concreteType(media)));
  if (file) return { value: file };
  return media.schema
    ? generatedContent(match, media, status, incoming)
    : { value: isJsonType(concreteType(media)) ? {} : '' };
}

export function headersOf(contract: Contract, { headers }: SpecResponse, content?: Content): HeaderMap {
  const kept = headers.filter(([name]) => name && !SKIPPED_HEADER.test(name.toLowerCase()));
  // In the style `simple`.
  const textOf = (value: unknown): string =>
    isPlainObject(value)
      ? textOf(Object.entries(value))
      : Array.isArray(value)
        ? value.map(textOf).join(',')
        : String(value);
  const all = Object.fromEntries(
    kept.map(([name, schema]) => [name.toLowerCase(), headerSafe(textOf(sampleOf(contract, [schema], { name })))]),
  );
  return content?.page ? withPagingHeaders(all, content.page) : all;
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

export function bytesOf(contract: Contract, media: Media, value: unknown, indent?: number): string | Buffer {
  if (Buffer.isBuffer(value)) return value;
  const type = essenceOf(concreteType(media));
  if (isJsonType(type)) return holdsJsonText(contract, media, value) ? value : stringifyJson(value, indent);
  if (typeof value === 'string') return value;
  if (type.endsWith('xml')) return toXml(contract.document, media.schema, value);
  return typeof value === 'object' ? stringifyJson(value, indent) : String(value);
}
