import { blame } from '../code/stack';
import type { Call, Runtime, UserCode } from '../core/call';
import { isHttpError, UserError } from '../core/errors';
import type { GraphqlRuntime } from '../core/graphql/runtime';
import type { NearMiss } from '../core/outcome';
import type { Awaitable } from '../core/platform';
import { outgoingFromResult } from '../core/reply/from-result';
import type { Outgoing } from '../core/reply/outgoing';
import type { RuleSet } from '../core/rules/rule-set';
import type { JournalEntry } from '../core/scope/journal';
import type { Match } from '../core/source';
import type { MockContext } from './context';
import { visitOf } from './context';
import { statusOnContext } from './context-reply';
import { noteWriter } from './direct-writes';
import { KoaGraphql } from './graphql-runtime';
import { place } from './layers/aliases';
import { announceOpen, entryOf, noteRequest } from './layers/journal';
import { basePathOf, scopeOf } from './layers/scope';
import { reasonsFor, withPassedOn } from './reasons/reasons';
import { bodyOf } from './request-body';
import { followProxyReply } from './sources/proxy/proxy';
import { nearOperations } from './sources/spec';
import { TimeLimit } from './time-limit';

/** A Koa context as the core sees it. */
export function callOf(ctx: MockContext): Call {
  const [scope, { server, config, folder, arrival }] = [scopeOf(ctx), visitOf(ctx)];
  const { delay = config.delay } = scope.overrides;
  const fallback = typeof arrival.unmatched === 'object' ? arrival.unmatched : config.fallback;
  const settings = { limits: config.limits, pauseTimeout: config.pauseTimeout, delay: delay ?? undefined, fallback };
  return {
    request: ctx.request,
    scope,
    store: server.store,
    folder,
    settings,
    runtime: new KoaRuntime(ctx),
    place: place.of(ctx),
    // Named here, since a copy that adds a key is many times slower than one that changes it.
    operation: undefined,
  };
}

/** An error that stands for a status is no mistake in the file. */
function throwAt(error: unknown, file: string | undefined): never {
  throw isHttpError(error) || (error instanceof UserError && error.status !== 400) || !file
    ? error
    : blame(error, file);
}

class KoaRuntime implements Runtime {
  /** The sources of the rules that have matched so far. */
  private matchedRules: string[] | undefined = undefined;

  constructor(private readonly ctx: MockContext) {}

  get basePath(): string {
    return basePathOf(this.ctx);
  }

  get graphql(): GraphqlRuntime {
    return new KoaGraphql(this.ctx);
  }

  noteUse(name: string): void {
    visitOf(this.ctx).server.usage.note(name);
  }

  noteMatch(call: Call, match: Match): void {
    const entry = entryOf(this.ctx);
    if (!entry || match.handsOn) return;
    const reasons = reasonsFor(call, match, visitOf(this.ctx).arrival.rules);
    entry.reasons = reasons && this.matchedRules ? this.matchedRules.reduce(withPassedOn, reasons) : reasons;
    if (match.ruleId) this.matchedRules = [...(this.matchedRules ?? []), match.source as string];
  }

  readBody(): Promise<void> | undefined {
    return bodyOf(this.ctx).parse();
  }

  /** What the code sets on `req.ctx` counts as its reply too. */
  run(code: UserCode, run: () => unknown): Awaitable<Outgoing | undefined> {
    const { ctx } = this;
    const { file } = code;
    const { config, folder } = visitOf(ctx);
    const before = { body: ctx.response.body, status: statusOnContext(ctx) };
    try {
      if (file) folder.code.enter(file, ctx.res);
      noteWriter(ctx, code.source);
      const result = run() as PromiseLike<unknown> | undefined;
      if (typeof result?.then !== 'function') return this.replyFrom(result, code, before);
      return Promise.resolve(new TimeLimit(config.limits.logicMs, ctx.res).wait(result, file))
        .then((value) => this.replyFrom(value, code, before))
        .catch((error) => throwAt(error, file));
    } catch (error) {
      return throwAt(error, file);
    }
  }

  private replyFrom(
    returned: unknown,
    { file, bases, whenSilent }: UserCode,
    before: { body: unknown; status: number | undefined },
  ): Outgoing | undefined {
    const { ctx } = this;
    let result = returned;
    if (result === undefined) result = ctx.response.body === before.body ? whenSilent : ctx.response.body;
    if (result === undefined) return undefined;
    const outgoing = outgoingFromResult(result, visitOf(ctx).folder, bases);
    if (outgoing.body.events) Object.assign(outgoing.body.events, { file });
    const status = statusOnContext(ctx);
    if (status === before.status || outgoing.head.status !== undefined) return outgoing;
    return { head: { ...outgoing.head, status }, body: outgoing.body };
  }

  blame(error: unknown, file: string): unknown {
    return blame(error, file);
  }

  async upstream(call: Call): Promise<Response> {
    return (await import('./sources/upstream-response')).upstreamResponse(call);
  }

  relay(...parameters: Parameters<Runtime['relay']>): ReturnType<Runtime['relay']> {
    return followProxyReply(...parameters);
  }

  async alsoConsidered(): Promise<{ rules?: RuleSet; near: NearMiss[] }> {
    return { rules: visitOf(this.ctx).arrival.rules, near: await nearOperations(this.ctx) };
  }

  hold(onLeave: () => void): JournalEntry {
    const { ctx } = this;
    const entry = entryOf(ctx) as JournalEntry;
    ctx.res.once('close', onLeave);
    noteRequest(ctx, entry);
    announceOpen(ctx);
    return entry;
  }
}
