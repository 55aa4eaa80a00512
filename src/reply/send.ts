import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { Body, Head } from '../core/reply/outgoing';
import { delayOf } from '../core/reply/outgoing';
import type { HeaderMap } from '../core/rules/types';
import { clearTimeout, setTimeout } from '../node/clock';
import { breakConnection, breakOff, firstHalf } from './faults';
import { pause, throttled } from './pace';

/** Sees each chunk of a streamed body, just before it is written. */
export type Tap = (chunk: Buffer | string) => void;

/** The headers of a reply, in an object that the caller may add to. */
export function headersOf(head: Head, body: Body): HeaderMap {
  // Not a spread: in Node 20, adding keys to a spread copy makes a new hidden class each time.
  const headers: HeaderMap = head.headers ? Object.assign({}, head.headers) : {};
  // Unlike the other empty statuses, a 205 must say that it is empty (RFC 9112 §6.3).
  if (head.status === 205) headers['content-length'] = '0';
  if (!mayHaveBody(head.status ?? 200)) return headers;
  const type = head.type ?? body.type;
  if (type) headers['content-type'] = type;
  const length = body.stream ? body.length : Buffer.byteLength(body.bytes ?? '');
  if (length !== undefined) headers['content-length'] = String(length);
  return headers;
}

/**
 * The one writer. A plain reply is written at once and nothing is returned; otherwise the promise settles when the
 * reply is over or the client has left. File bodies must have been opened.
 */
export function send(
  res: ServerResponse,
  head: Head,
  headers: HeaderMap,
  body: Body,
  tap?: Tap,
): Promise<void> | undefined {
  if (!isPlain(head, body)) return sendOverTime(res, head, headers, body, tap);
  sendWhole(res, head.status ?? 200, headers, body);
  return undefined;
}

export function isPlain(head: Head, body: Body): boolean {
  return !(head.delay || head.fault || head.bytesPerSecond || body.stream);
}

function sendWhole(res: ServerResponse, status: number, headers: HeaderMap, { bytes }: Body): void {
  // Middleware that has wrapped `end` expects the headers to be open to change still.
  if (Object.hasOwn(res, 'end')) {
    res.statusCode = status;
    for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
  } else res.writeHead(status, headers);
  res.end(mayHaveBody(status) ? bytes : undefined);
}

async function sendOverTime(res: ServerResponse, head: Head, headers: HeaderMap, body: Body, tap?: Tap): Promise<void> {
  const { status = 200, fault, bytesPerSecond } = head;
  const { stream } = body;
  // An error before we start reading is met again when we do.
  stream?.on('error', () => {});
  const closed = new Promise<void>((resolve) => (res.closed ? resolve() : res.once('close', resolve)));
  void closed.then(() => stream?.destroy());
  await pause(delayOf(head), res);
  if (res.destroyed) return;
  if (fault && fault !== 'truncate') {
    breakConnection(res, fault);
    return closed;
  }
  const hasBody = mayHaveBody(status) && res.req.method !== 'HEAD';
  if (!fault && (!hasBody || (!stream && !bytesPerSecond))) {
    sendWhole(res, status, headers, body);
    return;
  }
  let chunks: AsyncIterable<Buffer | string> = stream ?? Readable.from([Buffer.from(body.bytes ?? '')]);
  let sent = headers;
  if (fault) {
    const promised = Number(headers['content-length']);
    // An empty body cannot be cut short, so one byte is promised.
    if (promised === 0) sent = { ...headers, 'content-length': '1' };
    chunks = firstHalf(chunks, promised);
  }
  if (bytesPerSecond) chunks = throttled(chunks, bytesPerSecond, res);
  await pump(res, chunks, () => res.writeHead(status, sent), closed, tap);
  if (fault) breakOff(res);
  else res.end();
}

async function pump(
  res: ServerResponse,
  chunks: AsyncIterable<Buffer | string>,
  writeHead: () => void,
  closed: Promise<void>,
  tap: Tap | undefined,
): Promise<void> {
  let resume = (): void => {};
  void closed.then(() => resume());
  res.on('drain', () => resume());
  // A stream that fails at once can still become a 500; a silent one must not hold back the headers.
  const timer = setTimeout(() => {
    if (res.headersSent || res.destroyed) return;
    writeHead();
    res.flushHeaders();
  }, 20);
  try {
    for await (const chunk of chunks) {
      if (res.destroyed) return;
      if (!res.headersSent) writeHead();
      tap?.(chunk);
      if (!res.write(chunk)) await new Promise<void>((resolve) => (resume = resolve));
    }
    if (res.headersSent || res.destroyed) return;
    writeHead();
    res.flushHeaders();
  } catch (error) {
    // Reading fails too when the client has left, which is nobody's mistake.
    if (!res.destroyed) throw error;
  } finally {
    clearTimeout(timer);
  }
}

function mayHaveBody(status: number): boolean {
  return status !== 204 && status !== 205 && status !== 304;
}

/** Percent-encodes what a header value cannot carry. */
export function headerSafe(text: string): string {
  return /[^ -~]/.test(text)
    ? text.replace(/[^ -~]+/g, (run) => encodeURIComponent(Buffer.from(run).toString()))
    : text;
}
