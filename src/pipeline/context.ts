import type { IncomingMessage, ServerResponse } from 'node:http';
import type { DefaultState, ExtendableContext } from 'koa';
import type { Config } from '../config/config';
import type { Backend } from '../control/operation';
import type { Call } from '../core/call';
import type { Outcome } from '../core/outcome';
import type { Awaitable } from '../core/platform';
import type { RuleSet } from '../core/rules/rule-set';
import type { MockRequest, Reply } from '../core/rules/types';
import type { MockFolder } from '../folder/folder';
import type { Log } from '../log/log';
import { elapsed } from '../node/clock';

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

/** It may give the outcome, or throw, at once. */
export type Inner = () => Awaitable<Outcome>;

/** Every layer has the shape of Koa middleware. It gives its own outcome, or that of the layers inside it. */
export type Layer = (ctx: MockContext, next: Inner) => Awaitable<Outcome>;

/** As koa-compose, but with no promise where nothing waits, and one `next` for all layers. None may call it twice. */
export function layered(layers: Layer[]): (ctx: MockContext, last?: Inner) => Awaitable<Outcome> {
  return (ctx, last) => {
    let at = 0;
    const next: Inner = () => (layers[at++] ?? (last as Layer))(ctx, next);
    return next();
  };
}

/** What lasts from one request to the next. */
export interface Server extends Backend {
  readonly log: Log;
  readonly caCertificate: string | undefined;
  readonly isDraining: boolean;
  onClose(close: () => unknown): void;
  begin(req: IncomingMessage, res: ServerResponse, arrival: Arrival): MockContext;
  /** For a request within another, which has been through the outer layers. */
  answerInside(ctx: MockContext): Promise<Outcome>;
}

/** `next` hands a request back to the host. `next-unless-mocked` refuses it, as 422 does, if its route has mocks. */
export const UNMATCHED = ['next', 'next-unless-mocked', 422] as const;
export type Unmatched = (typeof UNMATCHED)[number];

/** What a host says of a request that it hands in. */
export interface Arrival {
  /** The scope whose port it came to. */
  scopeId?: string;
  /** Its client was set up to use us, so it is the developer's own whatever host it names. */
  isOwn?: boolean;
  /** Another server has this request and response, and may need them intact afterwards. */
  isOverlay?: boolean;
  /** `false` for each of these turns it off, whatever the config says. */
  ownRoutes?: boolean;
  cors?: boolean;
  createsFiles?: boolean;
  /** In place of a 404. A reply is sent as the fallback. */
  unmatched?: Unmatched | Reply;
  /** The header that names the case that applied. */
  trigger?: string;
  /** The path that the app is served under, such as `/app/`. Mocks answer with and without it. */
  base?: string;
  /** It came over a socket, so its reply may be a series of events. */
  isSubscriber?: boolean;
  /** Asked before the folder's. */
  rules?: RuleSet;
  /** What the host's router has made of the path, for those rules. */
  params?: Record<string, string>;
  /** The body, where the host has consumed the stream. */
  parsed?: { body: unknown; rawBody?: unknown; files?: unknown };
  /** Called before the first byte of an outcome's reply, for a host that cannot wait for the last. */
  onOutcome?(outcome: Outcome): void;
}

/** The config and the folder are taken at the start, so that a reload cannot change them midway. */
export type Visit = Readonly<{
  server: Server;
  config: Config;
  folder: MockFolder;
  arrival: Readonly<Arrival>;
  startedAt: number;
  /** What each `slot()` holds. */
  slots: unknown[];
}>;

let slotCount = 0;

/** A place on the context for what one feature remembers about a request. Only that feature's file sets it. */
export function slot<Value>(): { of(ctx: MockContext): Value | undefined; set(ctx: MockContext, value: Value): Value } {
  const at = slotCount++;
  return { of: (ctx) => visitOf(ctx).slots[at] as Value, set: (ctx, value) => (visitOf(ctx).slots[at] = value) };
}

const VISIT = Symbol('visit') as unknown as string;

export function beginVisit(ctx: MockContext, server: Server, arrival: Arrival): void {
  const { config, folder } = server;
  const slots = new Array(slotCount);
  ctx[VISIT] = { server, config, folder, arrival, startedAt: elapsed(), slots } satisfies Visit;
}

export function visitOf(ctx: MockContext): Visit {
  return ctx[VISIT];
}

export function contextOf({ request }: Call): MockContext {
  return request.ctx as unknown as MockContext;
}

/** For what one feature keeps for as long as a server, a config or the like lasts. */
export function onePer<Owner extends object, Value>(create: (owner: Owner) => Value): (owner: Owner) => Value {
  const made = new WeakMap<Owner, Value>();
  return (owner) => {
    if (!made.has(owner)) made.set(owner, create(owner));
    return made.get(owner) as Value;
  };
}

export function isHandshake(ctx: MockContext): boolean {
  return (ctx.req as { upgrade?: boolean }).upgrade === true && !visitOf(ctx).arrival.isOverlay;
}
