import { type ParsedUrlQuery, stringify as stringifyQuery } from 'node:querystring';
import type { DefaultState, ExtendableContext, Next } from 'koa';
import type { Config } from '../config/config';
import { strangerBehind } from '../config/origins';
import type { JsonObject } from '../files/json';
import { stringifyJson } from '../files/json';
import { parseTarget, type Target } from '../folder/aliases';
import type { MockFolder } from '../folder/folder';
import type { Candidate } from '../folder/lookup';
import { parseBody } from '../formats/request-body';
import type { Match } from '../openapi/contract';
import type { Outgoing } from '../reply/outgoing';
import type { HeaderMap, MockRequest } from '../rules/types';
import { parseUrlPath } from '../rules/url-path';
import type { JournalEntry } from '../scope/journal';
import type { Scope } from '../scope/scope';
import { sizeOf } from '../scope/size';
import type { State } from '../scope/state';
import type { Plan } from '../upstream/plan';
import type { Engine } from './engine';
import type { Hosted } from './overlay';
import { RequestBody } from './request-body';

/** Koa's context, with the properties that user middleware may read and set. */
export interface MockContext extends Omit<ExtendableContext, 'request' | 'body'> {
  request: MockRequest;
  state: DefaultState;
  // biome-ignore lint/suspicious/noExplicitAny: mock data has whatever shape the user gave it.
  body: any;
  // biome-ignore lint/suspicious/noExplicitAny: Koa middleware adds properties of its own.
  [added: string]: any;
  /** `GET /a/b` */
  routePath: string;
  /** `GET/a/b`, the place under `data/` that will answer. Set it to pick another. */
  mockRelPath: string;
  /** Set it to keep the middleware's own body although `next()` is called. */
  skipDefaultMock?: boolean;
  /** True after `next()` when the folder has answered. */
  hitDefaultMock?: boolean;
  disableLogPrint?: boolean;
  /** The server that this runs in. */
  readonly mihawk: {
    /** As `mock.config()` gives it. */
    // biome-ignore lint/suspicious/noExplicitAny: it is the user's to know which keys are set.
    readonly config: Record<string, any>;
    /** Adds a line to the log at level `verbose`. It takes what `console.log` takes. */
    verbose(...values: unknown[]): void;
  };
}

export type LayerContext = MockContext & { exchange: Exchange };

/** Every layer of the pipeline is Koa middleware of this shape. */
export type Layer = (ctx: LayerContext, next: Next) => unknown;

/** What a source has for a request: a reply, or in a dry run the reason why it would answer. */
export interface Answer {
  source: string;
  outgoing?: Outgoing;
  reason?: string;
}

/** One request on its way through the pipeline. */
export class Exchange {
  readonly startedAt = performance.now();
  readonly request: MockRequest;
  readonly body: RequestBody;
  // Taken at the start, so that a reload cannot change them midway.
  readonly config: Config;
  readonly folder: MockFolder;
  scope: Scope;
  /** For `mihawk explain`: sources say why they would answer, and run no user code. */
  dryRun: { reasons: string[] } | undefined;
  usesState = false;
  /** Set by an alias or by middleware. */
  pathUnderData: string | undefined;
  outgoing: Outgoing | undefined;
  /** Who answered, for `x-mihawk-source` and the log. */
  source: string | undefined;
  /** What the log should add to its line. */
  note: string | undefined;
  error: unknown;
  bodyError: string | undefined;
  allowsCors: boolean;
  /** The scope that the request names, or whose port it came to. */
  scopeId: string | undefined;
  scopeOfPort: string | undefined;
  /** The scope's URL prefix, where the request used it. */
  basePath: string | undefined;
  hasEnteredScope = false;
  entry: JournalEntry | undefined;
  ruleId: string | undefined;
  forcedDelay: number | undefined;
  /** For a WebSocket, before and after it is accepted. */
  isHandshake = false;
  hasSwitchedProtocol = false;
  /** Set when the request belongs to another server, over which the mocks lie. */
  hosted: Hosted | undefined;
  isIntercepted = false;
  plan: Plan | undefined;
  specMatch: Match | undefined;
  /** Set for a request to the forward proxy: `https://api.test`. */
  forwardOrigin: string | undefined;
  /** The suffix that a paused request was resumed with. */
  pickedVariant: string | undefined;
  /** In milliseconds, once the reply is over. */
  duration = 0;
  isLogged = false;
  /** As written. */
  sentHeaders: HeaderMap | undefined;
  /** False while a body waits to be read. */
  hasBodyReady: boolean;
  private endLoan: (() => void) | undefined;
  private parsing: Promise<void> | undefined;

  constructor(
    readonly engine: Engine,
    readonly ctx: LayerContext,
  ) {
    this.request = ctx.request;
    this.body = new RequestBody(ctx.req);
    this.hasBodyReady = !this.body.isPresent;
    this.config = engine.config;
    this.folder = engine.folder;
    this.scope = engine.scopes.default;
    this.allowsCors = this.config.cors;
  }

  /** Where the folder is searched. */
  get target(): Target {
    if (this.pathUnderData) return parseTarget(this.pathUnderData);
    const { segments, trailingSlash } = parseUrlPath(this.request.path);
    return { method: this.request.method, segments, trailingSlash };
  }

  /** The routes that fit, most specific first. */
  get candidates(): Candidate[] {
    const { method, headers } = this.ctx.req;
    if (this.pathUnderData) return this.folder.candidates(this.target, headers.host);
    return this.folder.candidatesAt(method as string, this.request.path, headers.host);
  }

  /** What to list in `origins`, if a page of another site sent this. */
  get stranger(): string | undefined {
    // Only a client that was set up to use us comes by these ways, and it names other hosts as a matter of course.
    if (this.forwardOrigin !== undefined || this.isIntercepted) return undefined;
    return strangerBehind(this.ctx.req.headers, this.config);
  }

  get servesOwnRoutes(): boolean {
    return this.forwardOrigin === undefined && this.hosted?.control !== false;
  }

  hostIn(hosted: Hosted): void {
    this.hosted = hosted;
    this.body.leavesStreamIntact = true;
    if (!hosted.parsed || !this.body.isPresent) return;
    const { body = {}, rawBody, files = {} } = hosted.parsed;
    const raw = [rawBody, body].find((value) => typeof value === 'string' || Buffer.isBuffer(value));
    const isForm = this.request.is('urlencoded');
    this.body.adopt(Buffer.from(raw ?? (isForm ? stringifyQuery(body as ParsedUrlQuery) : stringifyJson(body))));
    Object.assign(this.request, { body, files, rawBody: this.body.bytes });
    this.hasBodyReady = true;
  }

  /** Opens the scope only now, so that a refused call to control cannot bring one into being. */
  enterScope(): Scope {
    if (this.hasEnteredScope) return this.scope;
    if (this.scopeId !== undefined) this.scope = this.engine.scopes.open(this.scopeId);
    this.hasEnteredScope = true;
    this.scope.busy++;
    return this.scope;
  }

  state(scenario = this.request.scenario): State {
    this.usesState = true;
    return this.engine.stateOf(this.scope, scenario);
  }

  /** The state, for user code. `settleState` must follow when that is done. */
  lendState(incoming: unknown = this.request.body): JsonObject {
    const state = this.state();
    this.endLoan ??= state.lend(sizeOf(incoming));
    return state.value;
  }

  /** Throws if the code has taken the state past a limit. */
  settleState(): void {
    const { endLoan } = this;
    this.endLoan = undefined;
    endLoan?.();
  }

  accept(answer: Answer | undefined): boolean {
    if (!answer) return false;
    return answer.outgoing
      ? this.answerWith(answer.source, answer.outgoing)
      : this.wouldAnswer(answer.source, answer.reason);
  }

  /** How a source answers in a dry run. */
  wouldAnswer(source: string, ...reasons: (string | false | undefined)[]): true {
    this.dryRun?.reasons.push(...reasons.filter((reason) => typeof reason === 'string'));
    this.source = source;
    return true;
  }

  answerWith(source: string | undefined, outgoing: Outgoing): true {
    this.source = source;
    this.outgoing = outgoing;
    return true;
  }

  /** Fills in `body`, `rawBody` and `files` on the request. Returns nothing when there is nothing to wait for. */
  readBody(): Promise<void> | undefined {
    if (!this.hasBodyReady) this.parsing ??= this.parse();
    return this.parsing;
  }

  private async parse(): Promise<void> {
    const { req, res } = this.ctx;
    const { limits } = this.config;
    const limitName = /^multipart\//i.test(req.headers['content-type'] ?? '') ? 'uploadBytes' : 'bodyBytes';
    const bytes = await this.body.read(limits[limitName], limitName);
    const { error, ...parsed } = await parseBody(bytes, req.headers, this.config, res);
    this.bodyError = error;
    Object.assign(this.request, parsed);
    this.hasBodyReady = true;
  }
}
