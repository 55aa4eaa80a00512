// biome-ignore-all lint/suspicious/noExplicitAny: the state has whatever shape the user gave it.

import type { Handler, Reply, Rule, When } from '../core/rules/types';
import type { Message } from '../core/scope/connection';
import type { RouteInfo } from '../folder/describe';
import type { LoggedRequest } from '../store/logged-request';
import type { ControlEvents } from './events';
import type { PausedRequest } from './operations/breakpoints';
import type { ListedRule } from './operations/rules';
import type { Settings } from './operations/settings';
import type { Count } from './verification';

import '../node/platform';

/** A `When`, or for short `'GET /users/:id'` or `'/users/:id'`. */
export type WhenOrRoute = When | string;

export interface RuleHandle {
  readonly id: string;
  /** The requests that it answered. */
  calls(): Promise<LoggedRequest[]>;
  /** Throws unless the count of calls is right, and each has these headers, query, cookies and body. */
  verify(expected?: Count & Omit<When, 'method' | 'path' | 'host'>): Promise<void>;
  remove(): Promise<void>;
}

/** Adds a rule for one method. `target` is a path, or a whole `When`. */
export type Stub = (
  target: When['path'] | When,
  reply: Rule['reply'],
  options?: Omit<Rule, 'when' | 'reply'>,
) => Promise<RuleHandle>;

/** Its name, a pattern for that, or its parsed document. */
type OperationName = NonNullable<When['operation']> | { definitions: readonly object[] };
type GraphqlReply = Reply & { data?: unknown; errors?: unknown[]; extensions?: object };
/** A path, or the GraphQL subscriptions of one name. */
type Clients = NonNullable<When['path']> | (Pick<When, 'path' | 'variables'> & Required<Pick<When, 'operation'>>);

/** One scope of a server, in this process or over HTTP. */
export interface Control {
  /** Where this scope's mocks answer, with no trailing slash. */
  readonly url: string;
  /** Send these to reach this scope through the server's own address. */
  readonly headers: Record<string, string>;
  readonly id: string;

  add(rule: Rule): Promise<RuleHandle>;
  /** All or nothing. Among themselves, the earlier is asked first. */
  add(rules: Rule[]): Promise<RuleHandle[]>;
  get: Stub;
  post: Stub;
  put: Stub;
  patch: Stub;
  delete: Stub;
  all: Stub;
  /** Adds a rule for one GraphQL operation, at any URL. The reply may be the result itself: `{ data: … }`. */
  graphql(
    operation: OperationName | When,
    reply: GraphqlReply | GraphqlReply[] | Handler,
    options?: Omit<Rule, 'when' | 'reply'>,
  ): Promise<RuleHandle>;
  rules(): Promise<ListedRule[]>;
  /** By id, or by the path that rules were written with: `'/users/:id'` or `'GET /users/:id'`. */
  remove(idOrPath: string | { id: string }): Promise<void>;
  routes(): Promise<RouteInfo[]>;

  /** Oldest first, as far back as the journal goes. */
  requests(when?: WhenOrRoute): Promise<LoggedRequest[]>;
  /** Throws, showing the nearest requests, unless the count is right. The default is at least once. */
  verify(when: WhenOrRoute, count?: Count): Promise<void>;
  /** The first request that matches, whether it has come already or not. */
  waitFor(when: WhenOrRoute, options?: { timeout?: number }): Promise<LoggedRequest>;

  /** Switches the scenario, or with `route` that route's variant; `null` clears. Resolves to the active scenario. */
  scenario(name?: string | null, options?: { route?: string }): Promise<string | null>;
  state(): Promise<Record<string, any>>;
  setState(state: Record<string, unknown>): Promise<void>;
  settings(): Promise<Settings>;
  setSettings(settings: Partial<Settings>): Promise<void>;
  /** The config in force, with its credentials hidden. */
  config(): Promise<Record<string, any>>;

  /** Empties the journal, and keeps all else. */
  clearRequests(): Promise<void>;
  /** Removes the rules that were written with these paths, and keeps all else. */
  reset(path: string | string[], ...more: string[]): Promise<void>;
  reset(): Promise<void>;
  /** Records this scope's misses from the proxy; with `as`, into that scenario. */
  startRecording(options?: { as?: string; mode?: 'capture' | 'record' }): Promise<void>;
  stopRecording(): Promise<void>;

  /** Sends to the WebSockets and event streams on a path. Resolves to their number, and throws if there are none. */
  push(path: Clients, message: Message): Promise<number>;
  disconnect(path: Clients, options?: { code?: number; reason?: string }): Promise<number>;

  breakpoint(when: WhenOrRoute, options?: { timeout?: number }): Promise<{ id: string; remove(): Promise<void> }>;
  paused(): Promise<PausedRequest[]>;
  /** With the normal reply, the variant of this name, or this reply. */
  resume(id: string, how?: string | Reply): Promise<void>;
  /** Resolves once the listener is in place, to the function that removes it. */
  on<Name extends keyof ControlEvents>(
    name: Name,
    listener: (event: ControlEvents[Name]) => unknown,
  ): Promise<() => void>;

  /** A private world on the same server, which lives until its `close()`. */
  scope(): Promise<Control>;
  close(): Promise<void>;
}
