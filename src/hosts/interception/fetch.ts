// The short way for the common call: `fetch` keeps its own rules for redirects, aborts and bodies, and its dispatcher
// hands the request to the pipeline with no connection between. Any other call is caught where undici connects.

import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Dispatcher } from 'undici';
import { SCOPE_HEADER } from '../../control/paths';
import { clearInterval, setInterval } from '../../node/clock';
import { forReal } from '../../node/for-real';
import { realGlobal } from '../../node/realm';
import { inMemory } from '../../pipeline/memory';
import { SERVER_OPTIONS } from '../port/port';
import { hasWindowBody, withNodeBody } from '../window-body';
import { answerCall, uncovered } from './answer';
import type { Caught } from './catcher';
import { catchCall, scopeToPassTo } from './catcher';
import { replace } from './replace';

/** The handler that Node's `fetch` gives. */
interface Handler {
  onConnect(abort: (reason?: Error) => void): void;
  onResponseStarted?(): void;
  onHeaders(status: number, headers: Buffer[], resume: () => void, statusText: string): boolean;
  onData(chunk: Buffer): boolean;
  onComplete(trailers: Buffer[]): void;
  onError(error: Error): void;
}

type Options = Dispatcher.DispatchOptions;
type Dispatching = { dispatch(options: Options, handler: Handler): boolean };

const DISPATCHER = Symbol.for('undici.globalDispatcher.1');
const KEEP_ALIVE = ['Keep-Alive', `timeout=${SERVER_OPTIONS.keepAliveTimeout / 1000}`];
const PLAIN_KEYS = ['path', 'origin', 'method', 'body', 'headers', 'maxRedirections'];

export function patchFetch(): () => void {
  // Node makes its dispatcher when `fetch` is first needed.
  void realGlobal.Response;
  const holder = realGlobal as unknown as Record<symbol, Dispatching>;
  const uncovering =
    (real: typeof fetch): typeof fetch =>
    (input, given) => {
      const chosen = (given?.dispatcher ?? holder[DISPATCHER]) as Dispatching | undefined;
      const init =
        chosen && isProxy(chosen)
          ? Object.assign(Object.create(given ?? null), { dispatcher: catching(chosen) })
          : given;
      const sending = hasWindowBody(init) ? withNodeBody(init).then((ready) => real(input, ready)) : real(input, init);
      return sending.catch((error) => Promise.reject(uncovered(error)));
    };
  const undo = [
    ...(isPlain(holder[DISPATCHER]) ? [replace(holder, DISPATCHER, catching)] : []),
    ...(typeof globalThis.fetch === 'function' ? [replace(globalThis, 'fetch', uncovering)] : []),
  ];
  return () => {
    for (const unpatch of undo) unpatch();
  };
}

/** It would ask its proxy for a tunnel before there is any request to catch. */
function isProxy(dispatcher: Dispatching): boolean {
  return /Proxy/.test(dispatcher.constructor.name);
}

/** One that retries or has timeouts must see the call itself. */
function isPlain(dispatcher: Dispatching | undefined): boolean {
  if (!dispatcher || dispatcher.dispatch !== Object.getPrototypeOf(dispatcher).dispatch) return false;
  const key = Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === 'options');
  const isSet = (value: unknown): boolean => value !== undefined && value !== Number.POSITIVE_INFINITY;
  return isProxy(dispatcher) || (key !== undefined && !Object.values(Object(Reflect.get(dispatcher, key))).some(isSet));
}

function catching(real: Dispatching): Dispatching {
  const dispatch: Dispatching['dispatch'] = (options, handler) => {
    const origin = isSimple(options, handler) ? new URL(options.origin as string) : undefined;
    const caught = origin && catchCall(origin);
    if (!caught) return real.dispatch(options, handler);
    const passedScope = scopeToPassTo(origin);
    const headers = { ...(passedScope && { [SCOPE_HEADER]: passedScope }), ...options.headers } as Record<
      string,
      string
    >;
    const pass = (body: Buffer | undefined): unknown =>
      forReal(() => real.dispatch({ ...options, headers, body }, handler));
    void answer(caught, origin, options, handler, pass);
    return true;
  };
  return new Proxy(real, {
    // `request()` and its like call `this.dispatch`, while the rest may need private fields.
    get: (target, name) => (name === 'dispatch' ? dispatch : Reflect.get(target, name)),
  });
}

function isSimple(options: Options, handler: Handler): boolean {
  const { body, headers, maxRedirections } = options as Options & { maxRedirections?: number };
  return (
    Object.entries(options).every(([key, value]) => value === undefined || PLAIN_KEYS.includes(key)) &&
    !maxRedirections &&
    options.method !== 'CONNECT' &&
    typeof handler.onHeaders === 'function' &&
    URL.canParse(String(options.origin)) &&
    /^\/[!-~]*$/.test(options.path) &&
    (!headers ||
      (!(Symbol.iterator in headers) && Object.values(headers).every((value) => typeof value === 'string'))) &&
    (!body || Symbol.asyncIterator in Object(body))
  );
}

async function answer(
  caught: Caught,
  origin: URL,
  { method, path, headers: given, body: stream }: Options,
  handler: Handler,
  pass: (body: Buffer | undefined) => void,
): Promise<void> {
  let isOver = false;
  let exchange: ReturnType<typeof inMemory> | undefined;
  // A call that waits holds the process open, as its socket would.
  const hold = setInterval(() => {}, 2 ** 30);
  const finish = (tell: () => void): void => {
    if (isOver) return;
    isOver = true;
    clearInterval(hold);
    tell();
  };
  const fail = (error: Error = new DOMException('The operation was aborted.', 'AbortError')): void =>
    finish(() => {
      handler.onError(error);
      exchange?.res.destroy();
    });
  const abandon = (): void => finish(() => exchange?.res.destroy());
  try {
    handler.onConnect(fail);
    const body = stream ? await buffer(stream as Readable) : undefined;
    if (isOver) return;
    const headers = Object.fromEntries(Object.entries(given ?? {}).map(([name, value]) => [name.toLowerCase(), value]));
    const request = { method, url: path, headers: { host: origin.host, connection: 'keep-alive', ...headers }, body };
    const tell = <Result>(event: () => Result): Result | undefined => {
      try {
        return isOver ? undefined : event();
      } catch (error) {
        return void fail(error as Error);
      }
    };
    exchange = inMemory(
      { ...request, isSecure: origin.protocol === 'https:' },
      {
        head: (status, statusText, rawHeaders) =>
          tell(() => {
            handler.onResponseStarted?.();
            const raw = [...rawHeaders, ...KEEP_ALIVE].map((text) => Buffer.from(text, 'latin1'));
            handler.onHeaders(status, raw, () => exchange?.resume(), statusText);
          }),
        data: (chunk) => tell(() => handler.onData(chunk)) !== false,
        end: () => finish(() => handler.onComplete([])),
        fail,
      },
    );
    if (!(await answerCall(caught, exchange.req, exchange.res, { fail, abandon }))) return;
    finish(() => pass(body));
    exchange.res.destroy();
  } catch (error) {
    fail(error as Error);
  }
}
