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
import { pageUrl } from './page';

type Headers = Record<string, string>;

interface PlainCall {
  url: URL;
  headers: Headers;
  body: string | undefined;
  shape: string;
}

const PLAIN_KEYS = ['method', 'headers', 'body'];
const PLAIN_VALUE = /^[!-~](?:[ -~]*[!-~])?$/;
/** What `fetch` does with these depends on their value. */
const JUDGED_HEADER = /^(content-length|connection|host|expect|upgrade|keep-alive|transfer-encoding)$/i;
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
  const { url, body } = call;
  /** `first` gets the call, and any redirect after it is caught as usual. */
  const fetchWith = (first: Dispatching['dispatch']): Promise<Response> => {
    let count = 0;
    const dispatch: Dispatching['dispatch'] = (...given) =>
      count++ === 0 ? first(...given) : catching.dispatch(...given);
    return real(url.href, {
      method: init?.method,
      headers: call.headers,
      body,
      dispatcher: { dispatch } as never,
    });
  };
  const before = sentBefore.get(call.shape);
  if (!before)
    return fetchWith((options, handler) => {
      learn(call, options, asOlderHandler(handler));
      return catching.dispatch(options, handler);
    });

  const bytes = body === undefined ? undefined : Buffer.from(body);
  const headers = Object.assign({}, before.headers, call.headers, bytes && { 'content-length': String(bytes.length) });
  return new Promise((resolve) => {
    const recording = new Recording(
      (response) => resolve(response ?? fetchWith((_options, handler) => recording.handOver(asOlderHandler(handler)))),
      url,
      before.method,
    );
    const pass = (): void => resolve(fetchWith((options, handler) => passOn(network, url, options, handler)));
    void answerDispatch(
      caught,
      url,
      { method: before.method, path: url.pathname + url.search, headers, body: bytes },
      recording,
      pass,
    );
  });
}

function plainCallOf(input: unknown, init: RequestInit | undefined): PlainCall | undefined {
  const text = input instanceof URL ? input.href : input;
  if (typeof text !== 'string' || (init !== undefined && !isPlainObject(init))) return undefined;
  for (const key in init) if (!PLAIN_KEYS.includes(key) && init[key] !== undefined) return undefined;
  const { method = 'GET', headers = {}, body } = (init ?? {}) as RequestInit;
  if (typeof method !== 'string' || !isPlainObject(headers) || (body !== undefined && typeof body !== 'string'))
    return undefined;
  const page = pageUrl()?.href;
  const url = URL.parse(text, page);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || /#|\?$|[^!-~]/.test(url.href))
    return undefined;
  const names = Object.keys(headers);
  const isPlain = (name: string): boolean =>
    typeof headers[name] === 'string' && PLAIN_VALUE.test(headers[name]) && !JUDGED_HEADER.test(name);
  if (!names.every(isPlain)) return undefined;
  const shape = `${method} ${url.origin} ${page} ${body === undefined ? '' : Number(body !== '')} ${names.join(' ')}`;
  return { url, headers: { ...headers } as Headers, body, shape };
}

function learn({ shape, headers: given }: PlainCall, { method, headers }: Options, handler: Handler): void {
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

  constructor(
    private decide: ((response: Response | undefined) => void) | undefined,
    private readonly url: URL,
    private readonly method: string,
  ) {}

  handOver(handler: Handler): boolean {
    for (const event of this.events.splice(0)) event(handler);
    this.handler = handler;
    return true;
  }

  onConnect(abort: (reason?: Error) => void): void {
    this.tell((handler) => handler.onConnect(abort));
  }

  onHead(status: number, raw: string[], resume: () => void, statusText: string): void {
    this.tell((handler) => tellHead(handler, status, raw, resume, statusText));
    // A plain reply is written whole, so by then its body is here too.
    void Promise.resolve().then(() =>
      this.settle(responseOf(this.url, this.method, status, statusText, raw, this.chunks)),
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

  private settle(response: Response | undefined): void {
    const { decide } = this;
    this.decide = undefined;
    decide?.(response);
  }
}

function responseOf(
  url: URL,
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
  return fetchedResponse(url.href, { status, statusText }, raw, status === 204 ? null : bytes);
}
