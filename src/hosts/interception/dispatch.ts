// Answers what `fetch` asks of its dispatcher from the pipeline, with no connection between.

import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { SCOPE_HEADER } from '../../control/paths';
import { clearInterval, setInterval } from '../../node/clock';
import { forReal } from '../../node/for-real';
import { inMemory } from '../../pipeline/memory';
import { SERVER_OPTIONS } from '../port/port';
import { answerCall } from './answer';
import { type Caught, scopeToPassTo } from './catcher';

/** The handler that Node's `fetch` gives. */
export interface Handler {
  onConnect(abort: (reason?: Error) => void): void;
  onResponseStarted?(): void;
  onHeaders(status: number, headers: Buffer[], resume: () => void, statusText: string): boolean;
  onData(chunk: Buffer): boolean;
  onComplete(trailers: Buffer[]): void;
  onError(error: Error): void;
}

/** Ours takes the head as text. */
export interface TextHandler extends Omit<Handler, 'onResponseStarted' | 'onHeaders'> {
  onHead(status: number, headers: string[], resume: () => void, statusText: string): void;
}

export type Options = Dispatcher.DispatchOptions;
export type Dispatching = { dispatch(options: Options, handler: Handler): boolean };

const KEEP_ALIVE = ['Keep-Alive', `timeout=${SERVER_OPTIONS.keepAliveTimeout / 1000}`];

/** Makes the real call. `body` is for one whose stream has been read. */
export function passOn(
  network: Dispatching,
  origin: URL,
  options: Options,
  handler: Handler,
  body = options.body,
): boolean {
  const passedScope = scopeToPassTo(origin);
  const headers = { ...(passedScope && { [SCOPE_HEADER]: passedScope }), ...options.headers } as Record<string, string>;
  return forReal(() => network.dispatch({ ...options, headers, body }, handler));
}

export function tellHead(
  handler: Handler | TextHandler,
  status: number,
  raw: string[],
  resume: () => void,
  statusText: string,
): void {
  if ('onHead' in handler) {
    handler.onHead(status, raw, resume, statusText);
    return;
  }
  handler.onResponseStarted?.();
  const bytes = raw.map((text) => Buffer.from(text, 'latin1'));
  handler.onHeaders(status, bytes, resume, statusText);
}

function readAll(stream: Readable): Promise<Buffer> {
  return (require('node:stream/consumers') as typeof import('node:stream/consumers')).buffer(stream);
}

export async function answerDispatch(
  caught: Caught,
  origin: URL,
  { method, path, headers: given, body: stream }: Options,
  handler: Handler | TextHandler,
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
    const body = !stream ? undefined : Buffer.isBuffer(stream) ? stream : await readAll(stream as Readable);
    if (isOver) return;
    const headers: Record<string, string> = { host: origin.host, connection: 'keep-alive' };
    for (const [name, value] of Object.entries(given ?? {})) headers[name.toLowerCase()] = value;
    const tell = <Result>(event: () => Result): Result | undefined => {
      try {
        return isOver ? undefined : event();
      } catch (error) {
        return void fail(error as Error);
      }
    };
    exchange = inMemory(
      { method, url: path, headers, body, isSecure: origin.protocol === 'https:' },
      {
        head: (status, statusText, rawHeaders) =>
          tell(() => tellHead(handler, status, rawHeaders.concat(KEEP_ALIVE), () => exchange?.resume(), statusText)),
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
