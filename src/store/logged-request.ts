// biome-ignore-all lint/suspicious/noExplicitAny: a request's body has whatever shape the client gave it.

import { isUtf8 } from 'node:buffer';
import { parse as parseQuery } from 'node:querystring';
import { parse as parseCookies } from 'cookie';
import { messageOf } from '../core/errors';
import { askedBy } from '../core/graphql/asked';
import type { Limits } from '../core/limits';
import type { HeaderMap } from '../core/rules/types';
import { splitUrl } from '../core/rules/url-path';
import type { JournalEntry } from '../core/scope/journal';
import { decompress } from '../files/compression';
import type { BodySettings } from '../formats/request-body';
import { type ParsedBody, parseBody } from '../formats/request-body';

interface LoggedReply {
  status: number;
  headers: HeaderMap;
  /** Decompressed. */
  body: string;
  encoding?: 'base64';
  /** The body was longer than the journal keeps, or was cut off. */
  truncated?: true;
}

/** A request in the journal. */
export interface LoggedRequest {
  id: number;
  /** ISO 8601. */
  time: string;
  method: string;
  /** The path and query. */
  url: string;
  protocol: 'http' | 'https';
  host: string;
  path: string;
  httpVersion: string;
  query: Record<string, string | string[] | undefined>;
  headers: Record<string, string | string[] | undefined>;
  rawHeaders: string[];
  cookies: Record<string, string | undefined>;
  trailers: Record<string, string | undefined>;
  /** Parsed as for logic. Absent with no body, a binary one, or one that was truncated. */
  body?: any;
  rawBody: string;
  /** Of `rawBody`, where the bytes are not UTF-8. */
  encoding?: 'base64';
  /** The body was longer than the journal keeps. */
  truncated?: true;
  files?: Record<string, any>;
  /** For a GraphQL request: the operation's name, and its variables. */
  operation?: string;
  variables?: Record<string, any>;
  parseError?: string;
  scenario: string | null;
  /** `null` until there is a reply. */
  status: number | null;
  /** Who answered, as in `x-mihawk-source`; `null` for a miss. */
  source: string | null;
  ruleId?: string;
  reply?: LoggedReply;
  /** In milliseconds; `null` until the reply is over. */
  duration: number | null;
  error?: string;
  note?: string;
  /** How the request or its reply breaks the OpenAPI spec. */
  violations?: string[];
}

/** A fresh object each time, so that a caller's changes reach nobody else. */
export async function describeEntry(entry: JournalEntry, config: BodySettings): Promise<LoggedRequest> {
  const { headers, body: copy, status } = entry;
  const { path, query } = splitUrl(entry.url);
  const parsed = copy?.isWhole ? await parseQuietly(Buffer.from(copy.bytes), entry, config) : undefined;
  const raw = asText(parsed?.rawBody ?? copy?.bytes);
  const described: LoggedRequest = {
    ...describeBriefly(entry),
    protocol: entry.isSecure ? 'https' : 'http',
    path,
    httpVersion: entry.httpVersion,
    query: { ...parseQuery(query, '&', '=', { maxKeys: 0 }) },
    headers: { ...headers },
    rawHeaders: [...entry.rawHeaders],
    cookies: { ...parseCookies(headers.cookie ?? '') },
    trailers: { ...entry.trailers },
    body: Buffer.isBuffer(parsed?.body) || !copy?.size ? undefined : parsed?.body,
    rawBody: raw.text,
    encoding: raw.encoding,
    truncated: copy && !copy.isWhole ? true : undefined,
    files: parsed?.files && Object.keys(parsed.files).length > 0 ? parsed.files : undefined,
    parseError: parsed?.error,
    ruleId: entry.ruleId,
    reply: status === undefined ? undefined : await describeReply(entry, status, config.limits),
    violations: entry.violations && [...entry.violations],
  };
  const sent = entry.operation === null ? undefined : askedBy(described);
  const asked = sent && { ...sent, name: entry.operation ?? sent.name };
  if (asked) Object.assign(described, { operation: asked.name, variables: asked.variables });
  // For the matcher alone.
  return Object.defineProperty(described, 'asked', { value: asked ?? null });
}

async function describeReply(entry: JournalEntry, status: number, limits: Limits): Promise<LoggedReply> {
  const { replyHeaders: headers, replyChunks, replyIsWhole } = entry;
  const sent = replyChunks ? Buffer.concat(replyChunks) : entry.replyBody;
  const coding = headers?.['content-encoding']?.toString();
  const unpacked =
    coding && sent ? await decompress(Buffer.from(sent), coding, limits.journalBytes).catch(() => undefined) : sent;
  const { text, encoding } = asText(unpacked);
  return {
    status,
    headers: { ...headers },
    body: text,
    encoding,
    truncated: replyIsWhole && (unpacked || !sent) ? undefined : true,
  };
}

async function parseQuietly(bytes: Buffer, { headers }: JournalEntry, config: BodySettings): Promise<ParsedBody> {
  try {
    return await parseBody(bytes, headers, config);
  } catch (error) {
    return { body: undefined, rawBody: bytes, error: messageOf(error) };
  }
}

function asText(bytes: Buffer | string = ''): { text: string; encoding?: 'base64' } {
  if (typeof bytes === 'string' || isUtf8(bytes)) return { text: bytes.toString() };
  return { text: bytes.toString('base64'), encoding: 'base64' };
}

export type BriefRequest = Pick<
  LoggedRequest,
  | 'id'
  | 'time'
  | 'method'
  | 'url'
  | 'host'
  | 'status'
  | 'source'
  | 'duration'
  | 'scenario'
  | 'note'
  | 'error'
  | 'operation'
>;

/** For a list, with no body to parse or carry. */
export function describeBriefly(entry: JournalEntry): BriefRequest {
  const { id, method, url, note, error, status = null, source = null, scenario = null, duration } = entry;
  const [time, host] = [new Date(entry.time).toISOString(), entry.headers.host ?? ''];
  return {
    id,
    time,
    method,
    url,
    host,
    status,
    source,
    scenario,
    note,
    error,
    ...(entry.operation && { operation: entry.operation }),
    duration: duration === undefined ? null : Math.round(duration * 100) / 100,
  };
}
