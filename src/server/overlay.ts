import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Config } from '../config/config';
import { createControl } from '../control/control';
import { OWN_PATH, SCOPE_PATH } from '../control/paths';
import { inProcess, type Transport } from '../control/transport';
import type { Control } from '../control/types';
import { dialectAt } from '../dialects/paths';
import { UserError } from '../files/errors';
import { compilePrefixes, mistakeIn } from '../rules/path-pattern';
import { compileRouteGlob } from '../rules/route-glob';
import type { RuleSet } from '../rules/rule-set';
import { canonicalPath, parseUrlPath, splitUrl } from '../rules/url-path';
import { show } from '../rules/validate';
import type { Scope } from '../scope/scope';
import { Engine } from './engine';

/** `next` hands a request that no mock answers to the real server. */
export type Unmatched = 'next' | 422;

export interface OverlaySettings {
  /** Mock only requests that have this header. `true` is `x-mihawk-mock`. */
  trigger?: boolean | string;
  /** For all requests, or by route glob: `{ 'POST /orders/**': 422 }`. */
  unmatched?: Unmatched | Record<string, Unmatched>;
  /** Mock only these paths, and all below them. */
  paths?: string | string[];
  /** Serve the control API, the dashboard and other tools' protocols too. */
  control?: boolean;
}

/** What the pipeline needs to know of a request that belongs to another server. */
export interface Hosted {
  unmatched: Unmatched;
  control: boolean;
  /** The header that names the case that applied. */
  trigger?: string;
  /** Asked before the folder's. */
  rules?: RuleSet;
  /** The body, where the host has consumed the stream. */
  parsed?: { body: unknown; rawBody?: unknown; files?: unknown };
  /** No mock answers, so the host does. */
  isPassedOn?: boolean;
  /** What to put back before it does. */
  undo: (() => void)[];
}

const DEFAULT_TRIGGER = 'x-mihawk-mock';

/** The one pipeline, laid over a real server. */
export class Overlay {
  readonly engine: Engine;
  readonly mock: Control;
  private readonly trigger: string | undefined;
  private readonly covers: (path: string) => unknown;
  private readonly unmatchedByRoute: [(method: string, path: string) => unknown, Unmatched][];
  private isClosed = false;

  constructor(
    config: Config,
    private readonly settings: OverlaySettings,
  ) {
    const { trigger, paths, unmatched = 'next' } = settings;
    this.trigger = trigger === true ? DEFAULT_TRIGGER : trigger ? trigger.toLowerCase() : undefined;
    this.covers = paths ? compiled('paths', paths, compilePrefixes) : () => true;
    const table = typeof unmatched === 'object' ? unmatched : { '**': unmatched };
    this.unmatchedByRoute = Object.entries(table).map(([glob, value]) => [
      glob === '**' ? () => true : compiled('unmatched', glob, compileRouteGlob),
      requireUnmatched(value),
    ]);
    this.engine = new Engine({ ...config, autoCreate: false, autoCreateMockLogicFile: false });
    this.mock = createControl(this.transportFor(this.engine.scopes.default));
  }

  /** Resolves to false, with the request and response as they were, when the host is to answer. */
  async serve(
    req: IncomingMessage,
    res: ServerResponse,
    own: Pick<Partial<Hosted>, 'rules' | 'unmatched' | 'parsed'> = {},
  ): Promise<boolean> {
    const { url = '/', method = 'GET' } = req;
    if (this.isClosed || !this.concerns(req)) return false;
    // HTTP/2 calls it `:authority`.
    req.headers.host ??= req.headers[':authority'] as string | undefined;
    const { path } = splitUrl(url);
    const unmatched = own.unmatched ?? this.unmatchedByRoute.find(([matches]) => matches(method, path))?.[1] ?? 'next';
    const hosted: Hosted = {
      ...own,
      unmatched,
      control: this.settings.control === true,
      trigger: this.trigger,
      undo: [],
    };
    const [status, headers] = [res.statusCode, res.getHeaders()];
    await this.engine.handle(req, res, (exchange) => exchange.hostIn(hosted));
    if (!hosted.isPassedOn || res.headersSent) return true;
    for (const undo of hosted.undo.reverse()) undo();
    for (const name of res.getHeaderNames()) if (!(name in headers)) res.removeHeader(name);
    for (const [name, value] of Object.entries(headers))
      if (res.getHeader(name) !== value) res.setHeader(name, value as string);
    res.statusCode = status;
    if (req.httpVersionMajor < 2) res.statusMessage = '';
    req.url = url;
    return false;
  }

  private concerns({ url = '/', headers }: IncomingMessage): boolean {
    const isOurs = url.startsWith(OWN_PATH) ? !url.startsWith(SCOPE_PATH) : dialectAt(url) !== undefined;
    if (isOurs && this.settings.control) return true;
    if (this.trigger && (headers[this.trigger] === undefined || /^(false|0)$/i.test(String(headers[this.trigger]))))
      return false;
    const { path } = splitUrl(url);
    try {
      parseUrlPath(path);
    } catch {
      // No mock can have this path, and it is for the host to judge.
      return false;
    }
    return url.startsWith(SCOPE_PATH) || Boolean(this.covers(canonicalPath(path)));
  }

  private transportFor(scope: Scope): Transport {
    const { engine } = this;
    const isRoot = scope === engine.scopes.default;
    return {
      ...inProcess(engine, scope, () => this.isClosed),
      url: isRoot ? '' : SCOPE_PATH + scope.id,
      openScope: async () => this.transportFor(engine.scopes.create()),
      close: async () => {
        if (!isRoot) return engine.scopes.close(scope);
        this.isClosed = true;
        await engine.close();
      },
    };
  }
}

export function requireUnmatched(value: unknown): Unmatched {
  if (value === 'next' || value === 422) return value;
  throw new UserError(`"unmatched" must be "next" or 422, but is ${JSON.stringify(value)}.`);
}

function compiled<Given, Result>(option: string, given: Given, compile: (given: Given) => Result): Result {
  const mistake = mistakeIn(() => compile(given));
  if (mistake) throw new UserError(`${show(given)} in "${option}" ${mistake}.`);
  return compile(given);
}
