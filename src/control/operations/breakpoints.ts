import * as z from 'zod/mini';
import { UserError } from '../../core/errors';
import { findRoute, routeKey, suffixNamed } from '../../core/routes/picking';
import { Matcher } from '../../core/rules/matcher';
import { millisecondsSchema, replySchema, whenSchema } from '../../core/rules/schema';
import type { Reply, When } from '../../core/rules/types';
import { objectOf, text, unless } from '../../core/rules/validate';
import { nextId } from '../../core/scope/ids';
import type { DescribedReply, Pause } from '../../core/scope/pauses';
import { describeEntry, type LoggedRequest } from '../../store/logged-request';
import { type Caller, operation } from '../operation';
import { compileRuntimeRule } from '../runtime-rules';
import { anId, anObject, loggedRequestShape } from '../shapes';
import { describable } from '../transfer';

export interface PausedRequest {
  id: string;
  request: LoggedRequest;
  /** What it may be resumed with, such as `@empty` and `~admins`. */
  variants: string[];
  /** What each of those holds, and under '' the plain files. */
  replies: Record<string, DescribedReply>;
}

export async function describePause(
  { backend }: Caller,
  { id, entry, variants, describeReplies }: Pause,
): Promise<PausedRequest> {
  const request = await describeEntry(entry, backend.config);
  return { id, request, variants: variants.filter(Boolean), replies: describeReplies() };
}

export const listBreakpoints = operation({
  method: 'GET',
  path: 'breakpoints',
  summary: 'The breakpoints',
  output: z.array(z.looseObject({ id: z.string() })),
  run: ({ scope }) =>
    scope.breakpoints.map(({ id, matcher, timeout, route }) => ({
      id,
      route: route?.name,
      when: describable(matcher.when) as When,
      timeout,
    })),
});

export const addBreakpoint = operation({
  method: 'POST',
  path: 'breakpoints',
  summary: 'Pause the requests that match',
  input: objectOf({ when: whenSchema, route: text('a route such as "GET /users"'), timeout: millisecondsSchema }),
  output: anId,
  status: 201,
  run(
    { scope, backend, isRemote },
    { when, route, timeout }: { when?: When; route?: string; timeout?: number },
  ): { id: string } {
    const cap = backend.config.limits.runtimeRules;
    if (scope.breakpoints.length >= cap)
      throw new UserError(`A scope may have ${cap} breakpoints, which is limits.runtimeRules.`, 429);
    const id = nextId('breakpoint');
    const found = route === undefined ? undefined : findRoute(backend.folder, route);
    scope.makeRoomFor([when ?? {}]);
    scope.breakpoints.push({
      id,
      timeout,
      route: found && { name: found.name, key: routeKey(found) },
      matcher: new Matcher(when, { isGuarded: isRemote }),
    });
    return { id };
  },
});

export const removeBreakpoint = operation({
  method: 'DELETE',
  path: 'breakpoints/:id',
  summary: 'Remove a breakpoint, and let its paused requests go on',
  input: objectOf({ id: text() }, ['id']),
  run({ scope }, { id }: { id: string }): void {
    if (scope.removeBreakpoints((breakpoint) => breakpoint.id === id) === 0)
      throw new UserError(`This scope has no breakpoint "${id}".`, 404);
  },
});

export const listPaused = operation({
  method: 'GET',
  path: 'paused',
  summary: 'The requests that are paused now',
  output: z.array(
    z.object({ id: z.string(), request: loggedRequestShape, variants: z.array(z.string()), replies: anObject }),
  ),
  run: (caller) => Promise.all([...caller.scope.pauses.values()].map((pause) => describePause(caller, pause))),
});

export const resume = operation({
  method: 'POST',
  path: 'paused/:id',
  summary: 'Resume a request with its normal reply, a variant or a reply',
  input: objectOf({ id: text(), variant: text('a variant name'), reply: replySchema }, ['id']).check(
    unless(
      ({ variant, reply }) =>
        variant !== undefined && reply !== undefined && 'may have "variant" or "reply", but not both',
    ),
  ),
  run(caller, { id, variant, reply }: { id: string; variant?: string; reply?: Reply }): void {
    const pause = caller.scope.pauses.get(id);
    if (!pause)
      throw new UserError(`No request is paused as "${id}". It was resumed, timed out, or its client left.`, 404);
    pause.resume({
      variant: variant === undefined ? undefined : suffixNamed(pause.variants, variant),
      rule: reply && compileRuntimeRule(caller, { reply }, id),
    });
  },
});
