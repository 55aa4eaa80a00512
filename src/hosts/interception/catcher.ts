import { AsyncLocalStorage } from 'node:async_hooks';
import { ClientRequest } from 'node:http';
import { syncBuiltinESMExports } from 'node:module';
import { getRawRequest, type RequestController } from '@mswjs/interceptors';
import { ClientRequestInterceptor } from '@mswjs/interceptors/ClientRequest';
import { FetchInterceptor } from '@mswjs/interceptors/fetch';
import { CLIENT_HEADER } from '../../control/paths';
import { isLocalMock } from '../port/local-transport';
import { answerCall, type CallTarget } from './answer';
import type { Settings } from './settings';

export interface Catcher {
  settings: Settings;
  target: CallTarget;
}

/** Oldest first, each with its calls under way. They share one patch, so they may be restored in any order. */
const catchers = new Map<Catcher, Set<AbortController>>();
const running = new AsyncLocalStorage<{ catcher: Catcher; target: CallTarget }>();
let unpatch: (() => void) | undefined;

/** Returns the function that stops it. */
export function startCatching(catcher: Catcher): () => void {
  catchers.set(catcher, new Set());
  unpatch ??= patch();
  return () => {
    for (const call of catchers.get(catcher) ?? []) call.abort(new Error('The interception was restored mid-call.'));
    catchers.delete(catcher);
    if (catchers.size > 0) return;
    unpatch?.();
    unpatch = undefined;
  };
}

export function runWith<Result>(catcher: Catcher, target: CallTarget, fn: () => Result): Result {
  return running.run({ catcher, target }, fn);
}

function patch(): () => void {
  const interceptors = [new FetchInterceptor(), new ClientRequestInterceptor()];
  for (const interceptor of interceptors) {
    interceptor.apply();
    interceptor.on('request', ({ request, controller }) => onCall(request, controller));
  }
  const caughtFetch = globalThis.fetch;
  const value: typeof fetch = (input, init) => caughtFetch(input, init && withInherited(init));
  // Disposing of the interceptor removes this too.
  Object.defineProperty(globalThis, 'fetch', { value, writable: true, configurable: true });
  // Otherwise `import { request } from 'node:http'` would keep what it had.
  syncBuiltinESMExports();
  return () => {
    for (const interceptor of interceptors) interceptor.dispose();
    syncBuiltinESMExports();
  };
}

/** The interceptor reads own properties only, which would lose the signal in `fetch(url, abortController)`. */
function withInherited(init: RequestInit): RequestInit {
  const copy: Record<string, unknown> = {};
  for (const key in init) copy[key] = init[key as keyof RequestInit];
  return copy;
}

/** A call that this leaves unanswered goes out for real. */
async function onCall(request: Request, controller: RequestController): Promise<void> {
  const url = new URL(request.url);
  if (!/^https?:$/.test(url.protocol) || request.headers.has(CLIENT_HEADER) || isLocalMock(url)) return;
  const run = running.getStore();
  const covering = [...catchers.keys()].filter(({ settings }) => settings.covers(url));
  const catcher = covering.find((each) => each === run?.catcher) ?? covering.at(-1);
  if (!catcher) return;
  const target = run?.catcher === catcher ? run.target : catcher.target;
  const raw = getRawRequest(request);
  const isFetch = !(raw instanceof ClientRequest);
  const call = new AbortController();
  if (isFetch) request.signal.addEventListener('abort', () => call.abort(request.signal.reason));
  else raw.once('close', () => call.abort());
  catchers.get(catcher)?.add(call);
  const forget = (): void => void catchers.get(catcher)?.delete(call);
  // A call that waits holds the process open, as its socket would.
  const hold = setInterval(() => {}, 2 ** 30);
  call.signal.addEventListener('abort', () => clearInterval(hold));
  const outcome = await answerCall(request, target, catcher.settings.unmatched, call.signal).catch((error) => ({
    error,
  }));
  clearInterval(hold);
  if (outcome !== 'passthrough' && 'closed' in outcome) void outcome.closed.then(forget);
  else forget();
  if (outcome === 'passthrough' || request.signal.aborted) return;
  if ('response' in outcome) controller.respondWith(outcome.response);
  else if ('error' in outcome) controller.errorWith(isFetch ? outcome.error : asError(outcome.error));
  else
    controller.errorWith(isFetch ? new TypeError('fetch failed', { cause: outcome.broken }) : asError(outcome.broken));
}

/** An `http` call would hang on anything else, which under Jest includes Node's own errors. */
function asError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  const { message = String(thrown), code } = Object(thrown);
  return Object.assign(new Error(message, { cause: thrown }), { code });
}
