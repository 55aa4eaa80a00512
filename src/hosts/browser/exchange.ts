// One request of the page, from its arrival to its outcome.

import { SCOPE_HEADER, SCOPE_PATH } from '../../control/paths';
import { type Call, candidatesOf, type Runtime } from '../../core/call';
import { decide, firstMatch } from '../../core/decide';
import { isHttpError, messageOf, UserError } from '../../core/errors';
import { errorReply } from '../../core/graphql/failures';
import type { GraphqlRuntime } from '../../core/graphql/runtime';
import type { Limits } from '../../core/limits';
import { hintIn, type Outcome, outgoingOf, PASSED_ON } from '../../core/outcome';
import { outgoingFromResult } from '../../core/reply/from-result';
import { headFromHeaders, mergeHeads, type Outgoing } from '../../core/reply/outgoing';
import { aliasedPlace } from '../../core/routes/aliases';
import { variantsOf } from '../../core/routes/listing';
import type { Variant } from '../../core/routes/route-table';
import { requireScenario } from '../../core/routes/scenarios';
import type { Cause } from '../../core/rules/matcher';
import type { HeaderMap, MockRequest } from '../../core/rules/types';
import { decodeLeniently } from '../../core/rules/url-path';
import { JournalEntry } from '../../core/scope/journal';
import { succeededAmong } from '../../core/scope/noting';
import { DEFAULT_SCOPE, type Scope } from '../../core/scope/scope';
import { around, type Source } from '../../core/source';
import { elapsed } from '../../node/clock';
import type { Manifest } from '../bundle/manifest';
import { PageContext } from './context';
import type { BundledFolder } from './folder';
import { runMiddleware } from './middleware';
import { noteOperation, requestOf } from './request';
import { parseBody } from './stand-ins/request-body';
import type { PageStore } from './store';

/** What lasts from one request to the next. */
export interface Page {
  config: Manifest['config'] & { limits: Limits };
  folder: BundledFolder;
  store: PageStore;
  sources: Source[];
  graphqlFor?(exchange: Exchange): GraphqlRuntime;
}

export interface Asking {
  method: string;
  url: URL;
  headers: Record<string, string>;
  bytes?: Buffer;
  signal: AbortSignal;
  /** For an operation in a batch or on a socket: its body, and what middleware has made of its carrier. */
  inner?: { body: unknown; state: object; isSubscriber: boolean };
}

/** Logic and GraphQL read a file without waiting, so a large one is fetched ahead of them. */
export const largeFiles: Source = (call) => {
  const folder = call.folder as BundledFolder;
  const isRead = (variant: Variant): boolean =>
    Boolean(call.operation ?? variant.logic) || variant.data?.extension === 'sse';
  const variants = candidatesOf(call)
    .map(({ route }) => variantsOf(route))
    .filter((all) => all.some(isRead))
    .flat();
  const load = (): Promise<unknown> => Promise.all(variants.map(({ data }) => data && folder.load(data.label)));
  return variants.length > 0 ? around(call, () => load().then(() => undefined)) : undefined;
};

export class Exchange implements Runtime {
  readonly request: MockRequest;
  readonly ctx: PageContext;
  readonly entry: JournalEntry;
  readonly basePath: string;
  readonly scope: Scope;
  bodyError: string | undefined;
  private readonly startedAt = elapsed();

  constructor(
    readonly page: Page,
    readonly asking: Asking,
  ) {
    const { method, url, headers } = asking;
    const { config, store } = page;
    const [basePath = '', id = headers[SCOPE_HEADER] ?? DEFAULT_SCOPE] = url.pathname.startsWith(SCOPE_PATH)
      ? (/^\/[^/]+\/[^/]+\/([^/]*)/.exec(url.pathname) as string[])
      : [];
    this.basePath = basePath;
    this.scope = store.open(decodeLeniently(id));
    this.request = requestOf(method, url, headers);
    this.request.path = url.pathname.slice(basePath.length) || '/';
    this.ctx = new PageContext(this.request, { config, verbose: console.debug });
    this.entry = new JournalEntry(
      method,
      this.request.url,
      this.request.secure,
      '1.1',
      this.request.headers,
      Object.entries(headers).flat(),
    );
  }

  get call(): Call {
    const {
      request,
      scope,
      ctx,
      page: { config, store, folder },
    } = this;
    const { delay = config.delay } = scope.overrides;
    const fallback = typeof config.unmatched === 'object' ? config.unmatched : config.fallback;
    const settings = { limits: config.limits, pauseTimeout: config.pauseTimeout, delay: delay ?? undefined, fallback };
    return { request, scope, store, folder, settings, runtime: this, place: ctx.place };
  }

  get graphql(): GraphqlRuntime {
    return this.page.graphqlFor?.(this) as GraphqlRuntime;
  }

  /** Enters it in the journal, under the scenario that it asks for. */
  begin(): void {
    const {
      request,
      scope,
      entry,
      page: { config, folder },
    } = this;
    const asked = request.headers['x-mihawk-scenario'] as string | undefined;
    Object.assign(request, { past: scope.past });
    entry.scenario = request.scenario =
      asked === undefined ? scope.scenarioOr(config.scenario) : decodeLeniently(asked) || undefined;
    scope.journal.add(entry, config.limits);
    if (asked && request.scenario) requireScenario(folder, request.scenario, () => scope.rules.all());
  }

  /** Never rejects. A miss and a failure have their reply. */
  async answer(): Promise<{ outcome: Outcome; outgoing?: Outgoing }> {
    const outcome = await this.decide().catch((error): Outcome => ({ kind: 'failed', error }));
    const made = outcome.kind === 'failed' ? this.failure(outcome.error) : outgoingOf(outcome);
    const own = headFromHeaders(undefined, Object.entries(outcome.kind === 'failed' ? {} : this.ctx.replyHeaders));
    const { source, ruleId, note = made?.head.remark?.text ?? made?.head.fault } = outcome.by ?? {};
    const { asked = { name: this.request.operation } } = this.request as { asked?: { name?: string } | null };
    Object.assign(this.entry, { source, ruleId, note, operation: asked === null ? null : asked.name });
    return { outcome, outgoing: made && { head: mergeHeads(made.head, own), body: made.body } };
  }

  failure(error: unknown): Outgoing {
    const status = error instanceof UserError || isHttpError(error) ? error.status : 500;
    this.entry.error = messageOf(error);
    if (status >= 500 && !isHttpError(error)) console.error(error);
    return errorReply(this.request, status, { error: messageOf(error) }, (error as { headers?: HeaderMap })?.headers);
  }

  /** Tells listeners, and with `request` the console. */
  announce(type: 'open' | 'request'): void {
    const {
      entry,
      scope,
      page: { config },
    } = this;
    if (type === 'request') entry.duration = elapsed() - this.startedAt;
    entry.isAnnounced = true;
    scope.journal.reweigh(entry, config.limits);
    scope.emit({ type, entry });
  }

  log(): void {
    const { method, url, operation, status = '---', source, note, error } = this.entry;
    const said = [source, note ?? error].filter(Boolean).join(': ');
    if (this.page.config.logLevel !== 'silent')
      console.info(`[mihawk] ${method} ${operation ? `${this.request.path} ${operation}` : url} ${status} ${said}`);
  }

  readBody(): undefined {
    return undefined;
  }

  /** What the code sets on `req.ctx` counts as its reply too. */
  async run(...[{ file, bases, whenSilent }, run]: Parameters<Runtime['run']>): Promise<Outgoing | undefined> {
    const { ctx } = this;
    const { body, status } = ctx;
    try {
      let result = await run();
      if (result === undefined) result = ctx.body === body ? whenSilent : ctx.body;
      if (result === undefined) return undefined;
      const outgoing = outgoingFromResult(result, this.page.folder, bases);
      return ctx.status === status
        ? outgoing
        : { head: { ...outgoing.head, status: outgoing.head.status ?? ctx.status }, body: outgoing.body };
    } catch (error) {
      throw isHttpError(error) || error instanceof UserError || !file ? error : this.blame(error, file);
    }
  }

  blame(error: unknown, file: string): unknown {
    return new UserError(`${file}: ${messageOf(error)}`, 500, { cause: error });
  }

  upstream(): never {
    throw new Error('A browser has no proxy, HAR file or spec to ask.');
  }

  relay(): never {
    return this.upstream();
  }

  hold(onLeave: () => void): JournalEntry {
    this.asking.signal.addEventListener('abort', onLeave);
    this.announce('open');
    return this.entry;
  }

  private async decide(): Promise<Outcome> {
    const {
      request,
      scope,
      ctx,
      asking: { bytes, inner },
      page: { config, folder, sources },
    } = this;
    this.begin();
    if (bytes?.length) {
      request.headers['content-length'] = String(bytes.length);
      const { error, ...parsed } = await parseBody(bytes, request.headers);
      const kept = config.limits.journalBodyBytes;
      Object.assign(request, parsed, inner && { body: inner.body });
      this.bodyError = error;
      this.entry.body = {
        bytes: Buffer.from(bytes.subarray(0, kept)),
        size: bytes.length,
        isWhole: bytes.length <= kept,
      };
    }
    const alias = (): void => {
      ctx.place = aliasedPlace(folder.aliases.value, request.method, request.path);
    };
    alias();
    // An app under `/demo/` may ask for `/demo/api/me`. A mock for just that comes before one for `/api/me`.
    const { base = '/' } = config;
    if (
      base !== '/' &&
      request.path.startsWith(base) &&
      !/^(data|hosts|rule)/.test((await firstMatch(this.call, sources)).match?.source ?? '')
    ) {
      request.path = request.path.slice(base.length - 1);
      Object.assign(this.entry, { url: request.url });
      alias();
    }
    noteOperation(request);
    const met: Cause[] = [];
    for (const causes of [folder.causes, scope.rules.causes, folder.rules.value.set.causes])
      met.push(...(await causes.metBy(request, this.readBody)));
    if (inner) ctx.state = inner.state;
    const outcome = await (folder.manifest.middleware && !inner
      ? runMiddleware(folder, ctx, () => this.fromSources())
      : this.fromSources());
    const outgoing = outgoingOf(outcome);
    if (outcome.kind === 'answered') scope.past.note(succeededAmong(met, outgoing?.head.status ?? 200, outgoing));
    return outcome;
  }

  private async fromSources(): Promise<Outcome> {
    const { config, folder, sources } = this.page;
    const outcome = await decide(this.call, sources);
    const file = outgoingOf(outcome)?.body.file;
    if (file) await folder.load(file);
    if (outcome.kind !== 'missed') return outcome;
    const hint = hintIn(outcome.explanation);
    if (config.unmatched !== 'error' && !this.asking.inner && !this.basePath)
      return { kind: 'passed', by: { note: PASSED_ON + hint } };
    return { ...outcome, by: { note: `no mock${hint}` }, outgoing: errorReply(this.request, 404, outcome.explanation) };
  }
}
