// biome-ignore-all lint/suspicious/noExplicitAny: mock data has whatever shape the user gave it.

import type { OperationKind } from '../graphql/outline';
import type { Completed, Result } from '../graphql/result';
import type { Bytes, RuntimeTypes } from '../platform';

export type Part = 'query' | 'headers' | 'cookies' | 'body' | 'variables';

type Operator =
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
  /** The whole URL, query included: exactly this text, or a match for this pattern. */
  url?: string | RegExp | { $regex: string; $flags?: string };
  host?: string;
  query?: Fields;
  headers?: Fields;
  cookies?: Fields;
  body?: unknown;
  /** The name of a GraphQL operation. */
  operation?: string | RegExp | { $regex: string; $flags?: string };
  /** Its variables, matched as a body is. */
  variables?: unknown;
  /** All the arguments that its text spells out, such as `["posts(first: 10)"]`. */
  literals?: unknown[];
  /** The only fields that it may select, by name, with spaces between. */
  selects?: string;
  /** Uploads by field, as in `{ avatar: { originalFilename: 'a.png' } }`. */
  files?: Record<string, unknown>;
  /** The `key` that a rule or the proxy's hook has chosen for this request. */
  key?: string;
  /** Parts that may hold nothing besides what is listed. Otherwise objects match as subsets. */
  strict?: Part[];
  accepts?: string;
  scenario?: string;
  test?: (req: MockRequest) => boolean;
  /** Holds once this scope has answered such a request with success: `'POST /login'`. */
  after?: string | After;
}

export interface After extends Omit<When, 'after'> {
  /** How many such requests it takes. */
  times?: number;
}

/** A file may also say from which request on it answers, counted since its other conditions began to hold. */
export interface FileWhen extends When {
  turn?: number;
}

/** What a scope has answered, as far as an `after` asks. */
export interface Moments {
  /** A number that is higher for what came later. Undefined if it has not happened yet. */
  momentOf(cause: { key: string; times?: number }): number | undefined;
  /** How many requests the files with these conditions have met since that moment. */
  turnsOf(key: string, since: number): number;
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

export type ProxyMode = 'fallback' | 'capture' | 'record' | 'refresh' | 'always' | 'off';

export interface ProxyOptions {
  /** A URL, whose path goes before the request's. With `:name` in it, it is the whole path. */
  target?: string;
  mode?: ProxyMode;
  /** In the config: the paths that it covers, with all below them. */
  paths?: string | string[];
  /** Regular expressions and their replacements, of which the first that matches applies; or a function. */
  rewrite?: Record<string, string> | ((path: string) => string);
  /** Added to the request. */
  headers?: Record<string, string | number | string[]>;
  /** Milliseconds of silence before the reply begins. */
  timeout?: number;
  /** Accept any certificate. */
  insecure?: boolean;
  /** Reach the target through the proxy in `HTTP_PROXY` or `HTTPS_PROXY`, unless `NO_PROXY` lists it. */
  envProxy?: boolean;
  /** `false` keeps the client's Host header. */
  changeOrigin?: boolean;
  delay?: Delay;
  /** A value of your own that tells recordings apart. */
  key?: string;
  /** A path under `data/` to record to and replay from. */
  place?: string;
  /** The scenario to record into. */
  recordAs?: string;
  /** In a config file that is code: chooses any of these for one request. */
  hook?: (req: MockRequest) => ProxyOptions | undefined | Promise<ProxyOptions | undefined>;
}

/** What to answer. It has at most one of `json`, `text`, `base64`, `file` and `proxy`. */
export interface Reply {
  status?: number;
  headers?: Record<string, string | number | string[]>;
  /** `null` removes a cookie. */
  cookies?: Record<string, string | Cookie | null>;
  /** A MIME type, or an extension such as `html`. '' sends none. */
  type?: string;
  json?: unknown;
  text?: string;
  base64?: string;
  file?: string;
  /** In place of a body: this request goes to a real server. */
  proxy?: string | ProxyOptions;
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
  /** A large upload is on the disk until this is read. */
  buffer: Bytes;
  /** Reading this writes a temporary copy, which is removed when the reply ends. */
  readonly filepath: string;
}

export type Query = Record<string, string | string[] | undefined>;
export type RequestHeaders = Record<string, string | string[] | undefined>;

interface PlainRequest extends Record<'method' | 'protocol' | 'host' | 'url' | 'path' | 'querystring', string> {
  query: Query;
  headers: RequestHeaders;
}

type RuntimeRequest = RuntimeTypes extends { request: infer Own } ? Own : PlainRequest;

/** Koa's request on Node, with what a mock needs already parsed. */
export interface MockRequest extends RuntimeRequest {
  params: Record<string, string>;
  /** The scenario in force for this request. */
  scenario: string | undefined;
  /** What tells this request's recording apart, if a rule or hook has chosen it. */
  key?: string;
  cookies: Record<string, string | undefined>;
  body: any;
  /** For a GraphQL request: the operation's name, and its variables. */
  operation: string | undefined;
  variables: any;
  rawBody: Bytes;
  files: Record<string, UploadedFile | UploadedFile[]>;
}

/** What the matcher reads. A live request and a journal entry both fit. */
export interface RequestView {
  method: string;
  path: string;
  protocol?: string;
  /** The path and query. */
  url?: string;
  host: string;
  query: object;
  headers: RequestHeaders;
  cookies: object;
  body?: unknown;
  rawBody?: Bytes | string;
  /** Set where reading `rawBody` would load it from the disk. */
  bodySize?: number;
  scenario?: string | null;
  files?: object;
  key?: string;
  past?: Moments;
  /** Where the request alone does not tell. `null` is no operation at all. */
  asked?: Asked | null;
}

export interface Toolkit {
  /** The scope's state in the active scenario. Change it as you like. */
  readonly state: Record<string, any>;
  /** Beside a resource's list: how many items the filters leave, on all pages. */
  readonly total?: number;
  /** Wraps a reply, so that it is not taken for JSON data. */
  reply(reply: Reply): object;
  /** The reply that the HAR files, the proxy or the OpenAPI spec give for this request. */
  upstream(): Promise<Response>;
}

/** The types that logic may name for what it is given. */
export interface LogicTypes {
  body?: unknown;
  params?: object;
  query?: object;
  variables?: unknown;
  state?: object;
}

type RequestPart = Exclude<keyof LogicTypes, 'state'>;

export type PartOf<Types, Name, Otherwise> = Name extends keyof Types ? Types[Name] : Otherwise;

/** An interface does not fit a `Record`, so a helper that takes a MockRequest would refuse it. Its fields do. */
type FieldsOf<Type> = { [Key in keyof Type]: Type[Key] } & {};

export interface TypedRequest<Types> extends Omit<MockRequest, RequestPart> {
  body: PartOf<Types, 'body', any>;
  params: FieldsOf<PartOf<Types, 'params', MockRequest['params']>>;
  query: FieldsOf<PartOf<Types, 'query', MockRequest['query']>>;
  variables: PartOf<Types, 'variables', any>;
}

export interface ToolkitWith<State> extends Omit<Toolkit, 'state'> {
  /** The scope's state in the active scenario. Change it as you like. */
  readonly state: State;
}

/**
 * The default export of a logic file. Returning nothing sends `data` as mutated.
 * @example Logic<User, { body: NewUser; params: { id: string }; state: { users: User[] } }>
 */
export type Logic<Data = any, Types extends LogicTypes = Record<never, never>> = (
  data: Data,
  req: [keyof Types & RequestPart] extends [never] ? MockRequest : TypedRequest<Types>,
  toolkit: 'state' extends keyof Types ? ToolkitWith<Types['state']> : Toolkit,
) => unknown;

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

/** Names are in lower case. */
export type HeaderMap = Record<string, string | string[]>;

/** How an event file is played. */
export interface EventPace {
  /** Milliseconds between events. */
  interval?: Exclude<Delay, 'recorded'>;
  repeat?: boolean;
  /** Stay connected after the last event. */
  keepOpen?: boolean;
}

/** A GraphQL operation that a request asks for. */
export interface Asked {
  /** Undefined for one that has none. */
  name: string | undefined;
  /** These two are unknown for a persisted query whose text we have not seen. */
  kind?: OperationKind;
  text?: string;
  variables: Record<string, unknown>;
  /** With a schema: fills in what a mock's result lacks, and cuts it to what was selected. */
  complete?(given: Result): Completed;
}
