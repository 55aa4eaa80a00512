// The shortest way, for a plain call with a plain reply. `fetch` itself takes more time than all that we do for a call,
// so it is left out where it would add nothing. It is still the judge: which headers it adds is learnt from its first
// call of each shape, and any reply that needs its rules (a redirect, a stream, a failure) is handed over to it.

import { isPlainObject } from '../../core/json';
import { realGlobal } from '../../node/realm';
import { catchCall } from './catcher';
import {
  answerDispatch,
  type Dispatching,
  type Handler,
  type Options,
  passOn,
  type TextHandler,
  tellHead,
} from './dispatch';
import { fetchedResponse } from './fetched-response';
import { asOlderHandler } from './newer-handler';
import { onAbort } from './on-abort';
import { type PlainCall, plainCallOf } from './plain-call';

type Headers = Record<string, string>;

const REMEMBERED_SHAPES = 1000;

const sentBefore = new Map<string, { method: string; headers: Headers }>();

/** Not where somebody has wrapped it, who must go on seeing each call. */
export function isNodesOwn(real: typeof fetch): boolean {
  const text = String(real);
  return (
    globalThis === realGlobal &&
    text.startsWith('function fetch(') &&
    text.includes("require('internal/deps/undici/undici')")
  );
}

/** Undefined for a call that must go the longer way. `catching` is the dispatcher that catches, and `network` the one beneath. */
export function fetchDirectly(
  real: typeof fetch,
  { catching, network }: Record<'catching' | 'network', Dispatching>,
  input: unknown,
  init: RequestInit | undefined,
): Promise<Response> | undefined {
  const call = plainCallOf(input, init);
  const caught = call && catchCall(call.url);
  if (!call || !caught) return undefined;
  // A real server must get the names as they were written, which a `Headers` does not tell us.
  if (caught.settings.unmatched === 'passthrough' && init?.headers instanceof Headers) return undefined;
  const { url } = call;
  const { body, signal } = call.init;
  /** `first` gets the call, and any redirect after it is caught as usual. */
  const fetchWith = (first: Dispatching['dispatch']): Promise<Response> => {
    let count = 0;
    const dispatch: Dispatching['dispatch'] = (...given) =>
      count++ === 0 ? first(...given) : catching.dispatch(...given);
    return real(url.href, { ...call.init, dispatcher: { dispatch } as never });
  };
  const before = sentBefore.get(call.shape);
  if (!before)
    return fetchWith((options, handler) => {
      learn(call, options, asOlderHandler(handler));
      return catching.dispatch(options, handler);
    });

  const bytes = body === undefined ? undefined : Buffer.from(body);
  const headers = Object.assign(
    {},
    before.headers,
    call.init.headers,
    bytes && { 'content-length': String(bytes.length) },
  );
  return new Promise((resolve) => {
    const handOver = (): Promise<Response> =>
      fetchWith((_options, handler) => recording.handOver(asOlderHandler(handler))).catch((error) => {
        // After an abort, `fetch` rejects without asking for the reply.
        recording.abort?.(error);
        throw error;
      });
    const recording = new Recording(call, before.method, (response) => {
      stopListening?.();
      resolve(response ?? handOver());
    });
    const stopListening = signal && onAbort(signal, () => recording.settle(undefined));
    const pass = (): void => {
      stopListening?.();
      resolve(fetchWith((options, handler) => passOn(network, url, options, handler)));
    };
    void answerDispatch(
      caught,
      url,
      { method: before.method, path: url.pathname + url.search, headers, body: bytes },
      recording,
      pass,
    );
  });
}

function learn({ shape, init: { headers: given } }: PlainCall, { method, headers }: Options, handler: Handler): void {
  if (!isPlainObject(headers) || typeof handler.onHeaders !== 'function') return;
  if (Object.entries(given).some(([name, value]) => headers[name] !== value)) return;
  if (sentBefore.size === REMEMBERED_SHAPES) sentBefore.clear();
  // Its own values may be secrets, and the next call brings them again.
  const blanked = Object.fromEntries(Object.keys(given).map((name) => [name, '']));
  sentBefore.set(shape, { method, headers: { ...(headers as Headers), ...blanked } });
}

/** Listens to a reply in the place of `fetch`. `decide` gets the response, or nothing if `fetch` must take over. */
class Recording implements TextHandler {
  private readonly events: ((handler: Handler) => unknown)[] = [];
  private readonly chunks: Buffer[] = [];
  private handler: Handler | undefined;
  /** Ends the call on the side of the server. */
  abort: ((reason?: Error) => void) | undefined;

  constructor(
    private readonly call: PlainCall,
    private readonly method: string,
    private decide: ((response: Response | undefined) => void) | undefined,
  ) {}

  handOver(handler: Handler): boolean {
    for (const event of this.events.splice(0)) event(handler);
    this.handler = handler;
    return true;
  }

  onConnect(abort: (reason?: Error) => void): void {
    this.abort = abort;
    this.tell((handler) => handler.onConnect(abort));
  }

  onHead(status: number, raw: string[], resume: () => void, statusText: string): void {
    this.tell((handler) => tellHead(handler, status, raw, resume, statusText));
    // A plain reply is written whole, so by then its body is here too.
    void Promise.resolve().then(() =>
      this.settle(responseOf(this.call, this.method, status, statusText, raw, this.chunks)),
    );
  }

  onData(chunk: Buffer): boolean {
    if (this.decide) this.chunks.push(chunk);
    return this.tell((handler) => handler.onData(chunk)) !== false;
  }

  onComplete(trailers: Buffer[]): void {
    this.tell((handler) => handler.onComplete(trailers));
  }

  onError(error: Error): void {
    this.tell((handler) => handler.onError(error));
    this.settle(undefined);
  }

  private tell(event: (handler: Handler) => unknown): unknown {
    return this.handler ? event(this.handler) : this.events.push(event);
  }

  settle(response: Response | undefined): void {
    const { decide } = this;
    this.decide = undefined;
    decide?.(response);
  }
}

function responseOf(
  { url, init }: PlainCall,
  method: string,
  status: number,
  statusText: string,
  raw: string[],
  chunks: Buffer[],
): Response | undefined {
  const isPlainStatus = status < 300 || (status >= 400 && status < 600 && ![401, 407, 421].includes(status));
  if (!isPlainStatus || status === 205 || method === 'HEAD' || !/^[ -~]*$/.test(statusText)) return undefined;
  let length = status === 204 ? 0 : undefined;
  for (let at = 0; at < raw.length; at += 2) {
    const name = (raw[at] as string).toLowerCase();
    if (name === 'content-encoding') return undefined;
    if (name === 'content-length') length = Number(raw[at + 1]);
  }
  const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
  if (bytes.length !== length) return undefined;
  return fetchedResponse(url.href, { status, statusText }, raw, status === 204 ? null : bytes, init.signal);
}
