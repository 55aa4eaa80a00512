// biome-ignore-all lint/suspicious/noExplicitAny: mock data has whatever shape the user gave it.
import type { Request as KoaRequest } from 'koa';

export type Part = 'query' | 'headers' | 'cookies' | 'body';

export type Operator =
  | { $regex: string; $flags?: string }
  | { $exists: boolean }
  | { $literal: unknown }
  /** Any value or none, for a key that `strict` should pass over. */
  | { $ignore: true };

type Expected = string | number | boolean | RegExp | Operator | ((value: any) => boolean);
export type Fields = Record<string, Expected | Expected[]>;

/** What a request must look like. Every condition given must hold. */
export interface When {
  method?: string | string[];
  /** `/users/:id`, a glob such as `/files/**`, or a whole URL. */
  path?: string | RegExp | { $regex: string; $flags?: string } | { $literal: string };
  host?: string;
  query?: Fields;
  headers?: Fields;
  cookies?: Fields;
  body?: unknown;
  /** Parts that may hold nothing besides what is listed. Otherwise objects match as subsets. */
  strict?: Part[];
  accepts?: string;
  scenario?: string;
  test?: (req: MockRequest) => boolean;
}

export interface Cookie {
  value: string;
  path?: string;
  domain?: string;
  /** In seconds. */
  maxAge?: number;
  expires?: string;
  httpOnly?: boolean;
  secure?: boolean;
  sameSite?: 'strict' | 'lax' | 'none';
}

export type Delay = number | [min: number, max: number] | 'recorded';
export type Fault = 'reset' | 'hang' | 'truncate' | 'garbage';

/** What to answer. It has at most one of `json`, `text`, `base64` and `file`. */
export interface Reply {
  status?: number;
  headers?: Record<string, string | number | string[]>;
  /** `null` removes a cookie. */
  cookies?: Record<string, string | Cookie | null>;
  /** A MIME type, or an extension such as `html`. */
  type?: string;
  json?: unknown;
  text?: string;
  base64?: string;
  file?: string;
  /** In milliseconds. */
  delay?: Delay;
  /** The time that the real server took, which `delay: 'recorded'` replays. */
  latency?: number;
  bytesPerSecond?: number;
  fault?: Fault;
}

export interface UploadedFile {
  originalFilename: string | null;
  mimetype: string | null;
  size: number;
  buffer: Buffer;
  /** Reading this writes a temporary copy, which is removed when the reply ends. */
  readonly filepath: string;
}

/** Koa's request, with what a mock needs already parsed. */
export interface MockRequest extends Omit<KoaRequest, 'body' | 'rawBody' | 'files'> {
  params: Record<string, string>;
  /** The scenario in force for this request. */
  scenario: string | undefined;
  cookies: Record<string, string | undefined>;
  body: any;
  rawBody: Buffer;
  files: Record<string, UploadedFile | UploadedFile[]>;
}

/** What the matcher reads. A live request and a journal entry both fit. */
export interface RequestView {
  method: string;
  path: string;
  host: string;
  query: object;
  headers: Record<string, string | string[] | undefined>;
  cookies: object;
  body?: unknown;
  rawBody?: Buffer | string;
  scenario?: string | null;
}

export interface Toolkit {
  /** The scope's state in the active scenario. Change it as you like. */
  readonly state: Record<string, any>;
  /** Wraps a reply, so that it is not taken for JSON data. */
  reply(reply: Reply): object;
}

/** The default export of a logic file. Returning nothing sends `data` as mutated. */
export type Logic<Data = any> = (data: Data, req: MockRequest, toolkit: Toolkit) => unknown;

/** Returns what logic may return. Returning nothing passes the request on. */
export type Handler = (req: MockRequest, toolkit: Toolkit) => unknown;

export interface Rule {
  title?: string;
  /** Absent: every request. */
  when?: When;
  /** A list is a sequence, whose last item repeats. */
  reply: Reply | Reply[] | Handler;
  /** After this many uses in a scope, it stops matching there. */
  times?: number;
  enabled?: boolean;
  /** Higher goes first. The default is 0. */
  priority?: number;
}
