// A request and a response for Koa that belong to no server and no socket.

import { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Writable } from 'node:stream';
import { nextTick } from '../node/clock';

export interface MemoryRequest {
  method: string;
  /** The path and query. */
  url: string;
  headers: Record<string, string>;
  body?: Buffer | string;
  isSecure?: boolean;
}

export interface ReplyListener {
  head(status: number, statusText: string, rawHeaders: string[]): void;
  /** Returns false to get no more until `resume()`. */
  data(chunk: Buffer): boolean;
  end(): void;
  /** With the code that `fetch` on a socket would see. */
  fail(error: Error): void;
}

const NOTHING = Buffer.alloc(0);

/** Chunks are handed over as they are, so they need no frames. */
class UnframedResponse extends ServerResponse {}
Object.defineProperty(UnframedResponse.prototype, 'chunkedEncoding', { get: () => false, set() {} });

/** Stands where the socket would, and reports what is written to it. */
class Receiver extends Writable {
  remoteAddress = '127.0.0.1';
  private start: Buffer | undefined = NOTHING;
  private waiting: (() => void) | undefined;
  private isOver = false;

  constructor(
    readonly encrypted: boolean,
    private readonly listener: ReplyListener | undefined,
  ) {
    super();
  }

  setTimeout(): this {
    return this;
  }

  resume(): void {
    const { waiting } = this;
    this.waiting = undefined;
    waiting?.();
  }

  finish(): void {
    if (!this.isOver) this.listener?.end();
    this.isOver = true;
    // Within a write's callback, Node would build an error that nobody reads.
    nextTick(() => this.destroy());
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    const body = this.start ? this.afterHead(this.start.length ? Buffer.concat([this.start, chunk]) : chunk) : chunk;
    if (!body?.length || this.listener?.data(body) !== false) done();
    else this.waiting = done;
  }

  override _destroy(_error: Error | null, done: (error: Error | null) => void): void {
    if (this.start) this.fail('read ECONNRESET', 'ECONNRESET');
    else this.fail('other side closed', 'UND_ERR_SOCKET', 'SocketError');
    done(null);
  }

  private afterHead(bytes: Buffer): Buffer | undefined {
    this.start = bytes;
    if (!bytes.toString('latin1', 0, 5).startsWith('HTTP/'))
      return void this.fail('Parse Error: Expected HTTP/', 'HPE_INVALID_CONSTANT', 'HTTPParserError');
    const end = bytes.indexOf('\r\n\r\n');
    if (end < 0) return undefined;
    const lines = bytes.toString('latin1', 0, end).split('\r\n');
    const statusLine = lines.shift() as string;
    const status = Number(statusLine.slice(9, 12));
    this.start = status < 200 ? NOTHING : undefined;
    const rawHeaders: string[] = [];
    for (const line of lines) {
      const colon = line.indexOf(': ');
      rawHeaders.push(line.slice(0, colon), line.slice(colon + 2));
    }
    if (status >= 200) this.listener?.head(status, statusLine.slice(13), rawHeaders);
    return bytes.subarray(end + 4);
  }

  private fail(message: string, code: string, name = 'Error'): void {
    if (!this.isOver) this.listener?.fail(Object.assign(new Error(message), { code, name }));
    this.isOver = true;
  }
}

export function inMemory(
  { method, url, headers: given, body, isSecure = false }: MemoryRequest,
  listener?: ReplyListener,
): { req: IncomingMessage; res: ServerResponse; resume(): void } {
  const receiver = new Receiver(isSecure, listener);
  const socket = receiver as unknown as Socket;
  const headers =
    body === undefined ? given : Object.assign({}, given, { 'content-length': String(Buffer.byteLength(body)) });
  const req = new IncomingMessage(socket);
  req.method = method;
  req.url = url;
  req.headers = headers;
  for (const name in headers) req.rawHeaders.push(name, headers[name] as string);
  req.complete = true;
  req.httpVersion = '1.1';
  req.httpVersionMajor = req.httpVersionMinor = 1;
  if (body?.length) req.push(body);
  req.push(null);
  const res = new UnframedResponse(req);
  res.assignSocket(socket);
  receiver.on('drain', () => res.emit('drain'));
  res.once('finish', () => receiver.finish());
  return { req, res, resume: () => receiver.resume() };
}
