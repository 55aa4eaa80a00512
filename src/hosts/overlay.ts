import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Config } from '../config/config';
import { createControl } from '../control/control';
import { OWN_PATH, SCOPE_PATH } from '../control/paths';
import { inProcess, type Transport } from '../control/transport';
import type { Control } from '../control/types';
import { UserError } from '../core/errors';
import { endpointAt, isInUse } from '../core/graphql/endpoint';
import { show } from '../core/json';
import { compilePrefixes, mistakeIn } from '../core/rules/path-pattern';
import { compileRouteGlob } from '../core/rules/route-glob';
import { canonicalPath, isMockablePath, splitUrl } from '../core/rules/url-path';
import type { Scope } from '../core/scope/scope';
import { DEFAULT_SCOPE } from '../core/scope/scope';
import { offersOperations } from '../core/sources/socket-route';
import { dialectAt } from '../dialects/paths';
import { type Arrival, UNMATCHED, type Unmatched } from '../pipeline/context';
import { Engine } from '../pipeline/engine';
import type { Followed } from './calls/following';
import { scopeNamedBy } from './calls/following';
import { answerFromHome } from './calls/home';
import { handleUpgrade } from './port/upgrade';

export type { Unmatched };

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
    /** Whether the dashboard and the control API are there when `control` is not set. */
    private readonly showsDashboard = false,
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
    own: Pick<Arrival, 'rules' | 'params' | 'unmatched' | 'parsed' | 'base'> = {},
  ): Promise<boolean> {
    const { url = '/', method = 'GET' } = req;
    if (this.isClosed || !this.concerns(req, own.base)) return false;
    this.engine.wake();
    // HTTP/2 calls it `:authority`.
    req.headers.host ??= req.headers[':authority'] as string | undefined;
    const { path } = splitUrl(url);
    const unmatched = own.unmatched ?? this.unmatchedByRoute.find(([matches]) => matches(method, path))?.[1] ?? 'next';
    const arrival: Arrival = {
      ...own,
      unmatched,
      trigger: this.trigger,
      isOverlay: true,
      createsFiles: false,
      ownRoutes: this.isForControl(url),
    };
    const elsewhere = url.startsWith(OWN_PATH) ? undefined : this.scopeElsewhere(req);
    if (elsewhere) {
      if (await answerFromHome(this.engine, elsewhere, req, res, arrival)) return true;
      // The rules that a host keeps with its routes are known only here.
      if (!own.rules) return false;
      arrival.scopeId = DEFAULT_SCOPE;
    }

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

  /** Any other WebSocket stays with the host. */
  serveSubscriptions(req: IncomingMessage, socket: Socket, early: Buffer): void {
    const { engine } = this;
    if (this.isClosed || !offersOperations(req.headers) || !this.concerns(req)) return;
    const endpoint = endpointAt(engine.folder, splitUrl(req.url as string).path);
    if (endpoint && isInUse(engine.folder, endpoint))
      handleUpgrade(req, socket, early, (_req, res) =>
        engine.handle(req, res, { createsFiles: false, ownRoutes: false }),
      );
  }

  /** A scope that the request names and another server on this machine holds, such as a test's own. */
  scopeElsewhere(req: IncomingMessage): Required<Followed> | undefined {
    const { id, home } = scopeNamedBy(req, this.engine.config.mockDir) ?? {};
    return id && home ? { id, home } : undefined;
  }

  private isForControl(url: string): boolean {
    const { control = this.showsDashboard && url.startsWith(OWN_PATH) } = this.settings;
    return control;
  }

  concerns({ url = '/', headers }: IncomingMessage, base?: string): boolean {
    const isOurs = url.startsWith(OWN_PATH) ? !url.startsWith(SCOPE_PATH) : dialectAt(url) !== undefined;
    if (isOurs && this.isForControl(url)) return true;
    if (this.trigger && (headers[this.trigger] === undefined || /^(false|0)$/i.test(String(headers[this.trigger]))))
      return false;
    const { path } = splitUrl(url);
    if (!isMockablePath(path)) return false;
    const paths = base && path.startsWith(base) ? [path, path.slice(base.length - 1)] : [path];
    return url.startsWith(SCOPE_PATH) || paths.some((each) => this.covers(canonicalPath(each)));
  }

  private transportFor(scope: Scope): Transport {
    const { engine } = this;
    const isRoot = scope === engine.store.default;
    return {
      ...inProcess(engine, scope, () => this.isClosed),
      url: isRoot ? '' : SCOPE_PATH + scope.id,
      openScope: async () => this.transportFor(await engine.store.create()),
      close: async () => {
        if (!isRoot) return engine.store.close(scope);
        this.isClosed = true;
        await engine.close();
      },
    };
  }
}

export function requireUnmatched(value: unknown): Unmatched {
  const known = UNMATCHED.find((each) => each === value);
  if (known) return known;
  throw new UserError(
    `"unmatched" must be "next" or 422, or else "next-unless-mocked", but is ${JSON.stringify(value)}.`,
  );
}

function compiled<Given, Result>(option: string, given: Given, compile: (given: Given) => Result): Result {
  const mistake = mistakeIn(() => compile(given));
  if (mistake) throw new UserError(`${show(given)} in "${option}" ${mistake}.`);
  return compile(given);
}
