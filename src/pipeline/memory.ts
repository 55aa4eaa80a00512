// A request and a response for Koa that belong to no server and no socket.

import { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Writable } from 'node:stream';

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

/** Stands where the socket would, and reports what is written to it. */
class Receiver extends Writable {
  remoteAddress = '127.0.0.1';
  private start: Buffer | undefined = Buffer.alloc(0);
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
    this.destroy();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    const body = this.start ? this.afterHead(Buffer.concat([this.start, chunk])) : chunk;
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
    const [statusLine = '', ...lines] = bytes.toString('latin1', 0, end).split('\r\n');
    const status = Number(statusLine.slice(9, 12));
    this.start = status < 200 ? Buffer.alloc(0) : undefined;
    if (status >= 200)
      this.listener?.head(
        status,
        statusLine.slice(13),
        lines.flatMap((line) => line.split(/: (.*)/s, 2)),
      );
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
  const headers = body === undefined ? given : { ...given, 'content-length': String(Buffer.byteLength(body)) };
  const version = { httpVersion: '1.1', httpVersionMajor: 1, httpVersionMinor: 1 };
  const req = Object.assign(
    new IncomingMessage(socket),
    { method, url, headers, rawHeaders: Object.entries(headers).flat(), complete: true },
    version,
  );
  if (body?.length) req.push(body);
  req.push(null);
  // Chunks are handed over as they are, so they need no frames.
  const res = Object.defineProperty(new ServerResponse(req), 'chunkedEncoding', { get: () => false, set() {} });
  res.assignSocket(socket);
  receiver.on('drain', () => res.emit('drain'));
  res.once('finish', () => receiver.finish());
  return { req, res, resume: () => receiver.resume() };
}
