import { operationCandidates, operationTarget } from './graphql/endpoint';
import type { GraphqlRuntime } from './graphql/runtime';
import type { Limits } from './limits';
import type { Answerer, NearMiss, Outcome } from './outcome';
import type { Awaitable } from './platform';
import type { Outgoing } from './reply/outgoing';
import type { Folder } from './routes/folder';
import { type Endpoint, perVersion } from './routes/folder';
import type { Candidate } from './routes/lookup';
import { candidatesIn } from './routes/lookup';
import type { Route, Variant } from './routes/route-table';
import type { Target } from './routes/target';
import { parseTarget } from './routes/target';
import type { RuleSet } from './rules/rule-set';
import type { Delay, MockRequest, Reply } from './rules/types';
import { parseUrlPath } from './rules/url-path';
import type { JournalEntry } from './scope/journal';
import type { Scope } from './scope/scope';
import type { Store } from './scope/store';

/** One request, and all that decides its reply. A source that wants the rest to see it otherwise makes a copy. */
export interface Call {
  /** With its scenario. */
  readonly request: MockRequest;
  readonly scope: Scope;
  readonly store: Store;
  readonly folder: Folder;
  readonly settings: Settings;
  readonly runtime: Runtime;
  /** A path under `data/` to look at in place of the URL's, as an alias gives. */
  readonly place?: string;
  /** For a request to a GraphQL endpoint. With a name, that operation's files may answer. */
  readonly operation?: { endpoint: Endpoint; name?: string };
  /** Files that are not to answer it. */
  readonly skips?: (route: Route, variant: Variant) => boolean;
}

export interface Settings {
  limits: Limits;
  pauseTimeout: number;
  /** For replies that have none. */
  delay?: Delay;
  fallback?: Reply;
}

/** What the core needs done for one request, by whatever carries it. */
export interface Runtime {
  /** The scope's URL prefix, which links must keep. */
  readonly basePath: string;
  /** Is told the label of each file, and the id of each rule in a file, that takes part in a reply. */
  noteUse?(name: string): void;
  /** Is told of each match, just before it answers. */
  noteMatch?(call: Call, match: Answerer): void;
  /** Fills in the request's `body`, `rawBody` and `files`. Gives nothing when there is nothing to wait for. */
  readBody(): Promise<void> | undefined;
  /** Runs user code under its time limit, and gives what it returned or set as a reply. */
  run(code: UserCode, run: () => unknown): Awaitable<Outgoing | undefined>;
  /** Lays an error at the user's file. */
  blame(error: unknown, file: string): unknown;
  /** What `upstream()` gives. */
  upstream(call: Call): Promise<Response>;
  /** For a reply that says `proxy`. Where its mode lets mocks go first, `onward` is asked. */
  relay(call: Call, outgoing: Outgoing, onward?: (call: Call) => Awaitable<Outcome>): Promise<Outgoing | Outcome>;
  /** For the sources in `graphql/`. */
  readonly graphql: GraphqlRuntime;
  /** What further sources add to the explanation of a miss. */
  alsoConsidered?(): Promise<{ rules?: RuleSet; near: NearMiss[] }>;
  /** Shows the request in the journal before it has a reply, and calls back if its client leaves. */
  hold(onLeave: () => void): JournalEntry;
}

export interface UserCode {
  /** Blamed for an error whose stack names no user file. */
  file: string | undefined;
  /** Who is said to have answered, if the code writes to the response itself. */
  source: string;
  /** Where a relative `file` in a reply starts. */
  bases: string[];
  /** Sent when the code returns nothing. */
  whenSilent?: unknown;
}

/** Where the folder is searched. */
export function targetOf({ place, request, operation }: Pick<Call, 'place' | 'request' | 'operation'>): Target {
  if (operation?.name && !place) return operationTarget(operation.endpoint, operation.name);
  return place ? parseTarget(place) : { method: request.method, ...parseUrlPath(request.path) };
}

const REMEMBERED_LOOKUPS = 1000;
const lookupsOf = perVersion(() => new Map<string, { method: string; host: unknown; candidates: Candidate[] }>());

/** The routes that fit, most specific first. Remembered, since apps ask for the same few again and again. */
export function candidatesOf({
  folder,
  place,
  request,
  operation,
}: Pick<Call, 'folder' | 'place' | 'request' | 'operation'>): Candidate[] {
  const { method, path, headers } = request;
  const host = headers.host as string | undefined;
  const remembered = place ? undefined : lookupsOf(folder);
  const key = operation ? `${path} ${operation.name ?? ''}` : path;
  const known = remembered?.get(key);
  if (known?.method === method && known.host === host) return known.candidates;
  const ofUrl = candidatesIn(folder.root, targetOf({ place, request }), host);
  const candidates =
    operation && !place ? operationCandidates(folder, operation.endpoint, operation.name, ofUrl) : ofUrl;
  if (remembered?.size === REMEMBERED_LOOKUPS) remembered.clear();
  remembered?.set(key, { method, host, candidates });
  return candidates;
}

/** The request as one source is to see it. Whatever is read into the original later shows in this too. */
export function requestWith(request: MockRequest, changes: Partial<MockRequest>): MockRequest {
  return Object.assign(Object.create(request), changes);
}
