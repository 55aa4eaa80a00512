// The short way for the common call: `fetch` keeps its own rules for redirects, aborts and bodies, and its dispatcher
// hands the request to the pipeline with no connection between. Any other call is caught where undici connects.

import { isPlainObject } from '../../core/json';
import { realGlobal } from '../../node/realm';
import { hasWindowBody, withNodeBody } from '../window-body';
import { uncovered } from './answer';
import { catchCall } from './catcher';
import { fetchDirectly, isNodesOwn } from './direct-fetch';
import { answerDispatch, type Dispatching, type Handler, type Options, passOn } from './dispatch';
import { asOlderHandler } from './newer-handler';
import { replace } from './replace';

/** Undici 8 reads the first, and earlier ones the second. */
const DISPATCHERS = [2, 1].map((version) => Symbol.for(`undici.globalDispatcher.${version}`));
const PLAIN_KEYS = ['path', 'origin', 'method', 'body', 'headers', 'maxRedirections', '__mockAgentBodyForDispatch'];

export function patchFetch(): () => void {
  // Node makes its dispatcher when `fetch` is first needed.
  void realGlobal.Response;
  const holder = realGlobal as unknown as Record<symbol, Dispatching>;
  const used = (Number.parseInt(process.versions.undici ?? '', 10) >= 8 ? DISPATCHERS[0] : DISPATCHERS[1]) as symbol;
  const network = holder[used] as Dispatching;
  const undo = DISPATCHERS.filter((key) => isPlain(holder[key])).map((key) => replace(holder, key, catching));
  const ours = holder[used] === network ? undefined : holder[used];
  const uncovering = (real: typeof fetch): typeof fetch => {
    const mayBeLeftOut = isNodesOwn(real);
    return (input, given) => {
      const direct =
        mayBeLeftOut && ours && holder[used] === ours && fetchDirectly(real, { catching: ours, network }, input, given);
      if (direct) return direct.catch(rethrow);
      const chosen = (given?.dispatcher ?? holder[used]) as Dispatching | undefined;
      const init =
        chosen && isProxy(chosen)
          ? Object.assign(Object.create(given ?? null), { dispatcher: catching(chosen) })
          : given;
      const sending = hasWindowBody(init) ? withNodeBody(init).then((ready) => real(input, ready)) : real(input, init);
      return sending.catch(rethrow);
    };
  };
  if (typeof globalThis.fetch === 'function') undo.push(replace(globalThis, 'fetch', uncovering));
  return () => {
    for (const unpatch of undo) unpatch();
  };
}

function rethrow(error: unknown): never {
  throw uncovered(error);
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
    // That of `fetch` is a plain object. Other newer handlers are caught where undici connects, unless that is a proxy.
    const listener = isPlainObject(handler) || isProxy(real) ? asOlderHandler(handler) : handler;
    const origin = isSimple(options, listener) ? new URL(options.origin as string) : undefined;
    const caught = origin && catchCall(origin);
    if (!caught) return real.dispatch(options, handler);
    void answerDispatch(caught, origin, options, listener, (body) => passOn(real, origin, options, handler, body));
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
