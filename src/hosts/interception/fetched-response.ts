// A `Response` as `fetch` gives it. One from the constructor has no URL, another type, and headers that can be changed.

import { TextDecoder } from 'node:util';
import { realGlobal } from '../../node/realm';

type Status = Required<Pick<ResponseInit, 'status' | 'statusText'>>;
type Maker = (
  url: string,
  status: Status,
  rawHeaders: string[],
  bytes: Buffer | null,
  signal?: AbortSignal,
) => Response;

let maker: { base: typeof Response; make: Maker } | undefined;

/** Its prototypes are made on first use, since naming `Response` makes Node load its `fetch`. */
export const fetchedResponse: Maker = (...parameters) => {
  if (maker?.base !== Response) maker = { base: Response, make: makerOf(Response) };
  return maker.make(...parameters);
};

/** A body that has not been read by the time of an abort is lost, as one on the network is. */
function untilAborted(bytes: Buffer, signal: AbortSignal | undefined): Buffer | ReadableStream {
  if (!signal) return bytes;
  const copy = new Uint8Array(bytes);
  return new ReadableStream({
    type: 'bytes',
    pull(controller) {
      if (signal.aborted) return controller.error(signal.reason);
      if (copy.length > 0) controller.enqueue(copy);
      controller.close();
      controller.byobRequest?.respond(0);
    },
  });
}

/**
 * In Node 20 and 22 a body's stream costs a third of a call, and `json()` and `text()` need none. So this stands where
 * such a `Response` keeps its body, and makes the stream for whatever else asks, Node's own methods too.
 */
class BodyOnDemand {
  #stream: ReadableStream | undefined;
  #isRead = false;
  readonly length: number;

  constructor(
    readonly source: Buffer,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.length = source.length;
  }

  get stream(): ReadableStream {
    if (this.#stream) return this.#stream;
    this.#stream = new Response(this.#isRead ? '' : untilAborted(this.source, this.signal)).body as ReadableStream;
    if (this.#isRead) void this.#stream.getReader().read();
    return this.#stream;
  }

  set stream(stream: ReadableStream) {
    this.#stream = stream;
  }

  /** Undefined once it has been read or aborted, or has a stream. */
  takeText(): string | undefined {
    if (this.#isRead || this.#stream || this.signal?.aborted) return undefined;
    this.#isRead = true;
    return utf8.decode(this.source);
  }
}

const utf8 = new TextDecoder();

/** Where a `Response` of this Node keeps its body, if that is within reach and as we expect it. */
function stateKeyOf(Base: typeof Response): symbol | undefined {
  const empty = new Base();
  const key = Object.getOwnPropertySymbols(empty).find(({ description }) => description === 'state');
  return key && process.versions.undici?.startsWith('6.') && 'urlList' in Reflect.get(empty, key) ? key : undefined;
}

function makerOf(Base: typeof Response): Maker {
  const stateKey = stateKeyOf(Base);
  const usual = Base.prototype;
  const refuse = (): never => {
    throw new TypeError('immutable');
  };
  const method = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  const fixedHeaders = Object.create(realGlobal.Headers.prototype, {
    set: method(refuse),
    append: method(refuse),
    delete: method(refuse),
  });
  const extras = new WeakMap<object, { url: string; body?: BodyOnDemand }>();
  // Not where somebody has wrapped the method, who must go on seeing each call.
  const takeText = (response: Response, name: 'json' | 'text'): string | undefined =>
    String(usual[name]).includes('consumeBody(') ? extras.get(response)?.body?.takeText() : undefined;
  const fetched = Object.create(usual, {
    url: {
      get(this: Response) {
        return extras.get(this)?.url;
      },
      enumerable: true,
      configurable: true,
    },
    type: { get: () => 'basic', enumerable: true, configurable: true },
    clone: method(function clone(this: Response) {
      return asFetched(usual.clone.call(this), this.url);
    }),
    text: method(async function text(this: Response) {
      return takeText(this, 'text') ?? usual.text.call(this);
    }),
    json: method(async function json(this: Response) {
      const text = takeText(this, 'json');
      return text === undefined ? usual.json.call(this) : JSON.parse(text);
    }),
  });
  const asFetched = (response: Response, url: string, body?: BodyOnDemand): Response => {
    extras.set(response, { url, body });
    Object.setPrototypeOf(response.headers, fixedHeaders);
    return Object.setPrototypeOf(response, fetched);
  };
  return (url, status, rawHeaders, bytes, signal) => {
    const body = stateKey && bytes ? new BodyOnDemand(Buffer.from(bytes), signal) : undefined;
    const response = new Base(body || !bytes ? null : untilAborted(bytes, signal), status);
    if (body) Reflect.get(response, stateKey as symbol).body = body;
    const { headers } = response;
    for (let at = 0; at < rawHeaders.length; at += 2)
      headers.append(rawHeaders[at] as string, rawHeaders[at + 1] as string);
    return asFetched(response, url, body);
  };
}
