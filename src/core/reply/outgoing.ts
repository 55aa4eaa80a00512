import { stringifyJson } from '../json';
import type { ByteStream, Bytes } from '../platform';
import { platform } from '../platform';
import { stringifyData } from '../rules/json-data';
import { JSON_TYPE } from '../rules/media-types';
import type { Delay, EventPace, Fault, HeaderMap, ProxyOptions } from '../rules/types';

/** Everything about a reply but its body. Heads and bodies are shared between requests, so never change one. */
export interface Head {
  status?: number;
  headers?: HeaderMap;
  type?: string;
  delay?: Delay;
  latency?: number;
  bytesPerSecond?: number;
  fault?: Fault;
  pace?: EventPace;
  /** In a recorded reply to HEAD: that of the body which it does not have. */
  length?: string;
  /** A real server sent it, so it is replayed whatever it holds. */
  isRecorded?: boolean;
  /** Links that start with this are to point at whoever sends the reply. */
  origin?: string;
  /** For the log. Whoever made the reply may fill it in until that is over. */
  remark?: { text?: string };
  /**
   * Where its ETag and Last-Modified come from, if not from the maker of the body. `meta` ones are true until the body
   * is edited, `borrowed` ones were made for some other body, and `relayed` ones have been judged by the real server.
   */
  validators?: 'meta' | 'borrowed' | 'relayed';
}

/** At most one of `bytes`, `file` and `stream`. */
export interface Body {
  type?: string;
  bytes?: Bytes | string;
  file?: string;
  stream?: ByteStream;
  /** The stream's length, where it is known. */
  length?: number;
  /** On a body that is sent often: where the server remembers its last headers, and what they were made for. */
  usual?: { headers?: HeaderMap; head?: Head; source?: string; origin?: string };
  /** Still to be fetched. It never reaches the writer. */
  proxy?: ProxyOptions;
  /** Server-sent events, which become a stream before they reach the writer. `file` is blamed if they throw. */
  events?: { text: string } | { source: AsyncIterable<unknown>; file?: string };
}

/** A reply ready for the writer. Whatever answers a request produces one of these. */
export interface Outgoing {
  head: Head;
  body: Body;
}

const LARGE_TEXT = 256 * 1024;

export const NO_HEAD: Head = {};
export const NO_BODY: Body = {};
export const NO_CONTENT: Outgoing = { head: { status: 204 }, body: NO_BODY };

export function jsonBody(value: unknown): Body {
  const text = stringifyData(value);
  // Bytes lie outside the heap, which many large replies under way would exhaust.
  return { type: JSON_TYPE, bytes: text.length > LARGE_TEXT ? platform.toBytes(text, 'utf8') : text };
}

export function jsonOutgoing(status: number, value: unknown, headers?: HeaderMap): Outgoing {
  return { head: { status, headers }, body: { type: JSON_TYPE, bytes: `${stringifyJson(value, 2)}\n` } };
}

/** `over` wins, header by header. Cookies add up. */
export function mergeHeads(base: Head, over: Head): Head {
  if (base === NO_HEAD) return over;
  if (over === NO_HEAD) return base;
  // Not spreads: in Node 20, adding keys to a spread copy makes a new hidden class each time.
  const merged: Partial<Record<keyof Head, unknown>> = Object.assign({}, base);
  for (const key of Object.keys(over) as (keyof Head)[]) if (over[key] !== undefined) merged[key] = over[key];
  const headers: HeaderMap = Object.assign({}, base.headers, over.headers);
  const [earlier, later] = [base.headers?.['set-cookie'], over.headers?.['set-cookie']];
  if (earlier && later) {
    const nameOf = (line: string): string | undefined => line.split('=', 1)[0];
    const replaced = [later].flat().map(nameOf);
    headers['set-cookie'] = [[earlier].flat().filter((line) => !replaced.includes(nameOf(line))), later].flat();
  }
  merged.headers = headers;
  return merged as Head;
}

/** Sorts raw headers into a head. The writer works out the length itself. */
export function headFromHeaders(status: number | undefined, entries: Iterable<[string, unknown]>): Head {
  const headers: HeaderMap = {};
  let type: string | undefined;
  for (const [given, value] of entries) {
    const name = given.toLowerCase();
    if (value === undefined || name === 'content-length' || name === 'transfer-encoding') continue;
    const text = Array.isArray(value) ? value.map(String) : String(value);
    const earlier = Object.hasOwn(headers, name) ? headers[name] : undefined;
    if (name === 'content-type') type = String(text);
    else if (name !== '__proto__') headers[name] = earlier === undefined ? text : [earlier, text].flat();
  }
  return { status, headers, type };
}

export interface FilePlaces {
  /** Where a relative `file` is looked for, in order. */
  bases: string[];
  /** If given, the file must lie in one of these. */
  roots?: string[];
}

export function hasValidators({ headers }: Head): boolean {
  return headers !== undefined && (headers.etag ?? headers['last-modified']) !== undefined;
}

export function delayOf({ delay = 0, latency = 0 }: Head): number {
  if (delay === 'recorded') return latency;
  return typeof delay === 'number' ? delay : delay[0] + Math.random() * (delay[1] - delay[0]);
}
