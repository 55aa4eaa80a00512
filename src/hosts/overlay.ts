import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Config } from '../config/config';
import { createControl } from '../control/control';
import { OWN_PATH, SCOPE_PATH } from '../control/paths';
import { inProcess, type Transport } from '../control/transport';
import type { Control } from '../control/types';
import { UserError } from '../core/errors';
import { show } from '../core/json';
import { compilePrefixes, mistakeIn } from '../core/rules/path-pattern';
import { compileRouteGlob } from '../core/rules/route-glob';
import { canonicalPath, parseUrlPath, splitUrl } from '../core/rules/url-path';
import type { Scope } from '../core/scope/scope';
import { dialectAt } from '../dialects/paths';
import type { Arrival } from '../pipeline/context';
import { Engine } from '../pipeline/engine';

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
    this.engine = new Engine({ ...config, autoCreate: false });
    this.mock = createControl(this.transportFor(this.engine.store.default));
  }

  /** Resolves to false, with the request and response as they were, when the host is to answer. */
  async serve(
    req: IncomingMessage,
    res: ServerResponse,
    own: Pick<Arrival, 'rules' | 'unmatched' | 'parsed'> = {},
  ): Promise<boolean> {
    const { url = '/', method = 'GET' } = req;
    if (this.isClosed || !this.concerns(req)) return false;
    // HTTP/2 calls it `:authority`.
    req.headers.host ??= req.headers[':authority'] as string | undefined;
    const { path } = splitUrl(url);
    const unmatched = own.unmatched ?? this.unmatchedByRoute.find(([matches]) => matches(method, path))?.[1] ?? 'next';
    const { trigger, settings } = this;
    const arrival = {
      ...own,
      unmatched,
      trigger,
      isOverlay: true,
      createsFiles: false,
      ownRoutes: settings.control === true,
    };
    const [status, headers] = [res.statusCode, res.getHeaders()];
    const { kind } = await this.engine.handle(req, res, arrival);
    if (kind !== 'passed' || res.headersSent) return true;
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
    const isRoot = scope === engine.store.default;
    return {
      ...inProcess(engine, scope, () => this.isClosed),
      url: isRoot ? '' : SCOPE_PATH + scope.id,
      openScope: async () => this.transportFor(engine.store.create()),
      close: async () => {
        if (!isRoot) return engine.store.close(scope);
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
