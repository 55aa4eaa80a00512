import type { IncomingMessage } from 'node:http';
import type { Http2Stream } from 'node:http2';
import type { ParsedUrlQuery } from 'node:querystring';
import { stringify as stringifyQuery } from 'node:querystring';
import { Readable } from 'node:stream';
import { UserError } from '../core/errors';
import { stringifyJson } from '../core/json';
import type { BodyCopy } from '../core/scope/journal';
import { parseBody, tooLarge } from '../formats/request-body';
import type { Arrival, MockContext } from './context';
import { slot, visitOf } from './context';

const EMPTY = Buffer.alloc(0);

const bodies = slot<RequestBody>();

export function bodyOf(ctx: MockContext): RequestBody {
  return bodies.of(ctx) ?? bodies.set(ctx, new RequestBody(ctx));
}

/** In HTTP/2 a body needs no header to announce it. */
function streamOf(req: IncomingMessage): Http2Stream | undefined {
  return req.httpVersionMajor > 1 ? (req as { stream?: Http2Stream }).stream : undefined;
}

/** A request's body. Its bytes are kept, and can be replayed, only if something asks to read them. */
class RequestBody {
  readonly isPresent: boolean;
  /** The whole body, once it has been read. */
  bytes: Buffer | undefined;
  /** Something has begun to take the bytes. */
  isTaken: boolean;
  /** Why `body` is the raw text or bytes, and not what the content type promised. */
  error: string | undefined;
  private readonly req: IncomingMessage;
  private isParsed: boolean;
  private parsing: Promise<void> | undefined;
  private reading: Promise<Buffer> | undefined;
  private start: Buffer[] | undefined;
  private size = 0;

  constructor(private readonly ctx: MockContext) {
    this.req = ctx.req;
    const { headers } = ctx.req;
    const length = headers['content-length'];
    this.isPresent =
      length === undefined
        ? headers['transfer-encoding'] !== undefined || streamOf(ctx.req)?.endAfterHeaders === false
        : Number(length) > 0;
    this.isTaken = !this.isPresent;
    this.isParsed = !this.isPresent;
    const { parsed } = visitOf(ctx).arrival;
    if (!this.isPresent) this.bytes = EMPTY;
    else if (parsed) this.adopt(parsed);
  }

  /** Fills in `body`, `rawBody` and `files` on the request. Returns nothing when there is nothing to wait for. */
  parse(): Promise<void> | undefined {
    if (this.isParsed) return undefined;
    const { req, res, request } = this.ctx;
    const { config } = visitOf(this.ctx);
    const limitName = /^multipart\//i.test(req.headers['content-type'] ?? '') ? 'uploadBytes' : 'bodyBytes';
    this.parsing ??= this.read(config.limits[limitName], limitName).then(async (bytes) => {
      const { error, ...parsed } = await parseBody(bytes, req.headers, config, res);
      Object.assign(request, parsed);
      [this.error, this.isParsed] = [error, true];
    });
    return this.parsing;
  }

  read(limit: number, limitName: string): Promise<Buffer> {
    this.reading ??= this.bytes ? Promise.resolve(this.bytes) : this.collect(limit, limitName);
    return this.reading;
  }

  /** For a body that another server has read. */
  private adopt({ body = {}, rawBody, files = {} }: NonNullable<Arrival['parsed']>): void {
    const { request } = this.ctx;
    const raw = [rawBody, body].find((value) => typeof value === 'string' || Buffer.isBuffer(value));
    this.bytes = Buffer.from(
      raw ?? (request.is('urlencoded') ? stringifyQuery(body as ParsedUrlQuery) : stringifyJson(body)),
    );
    Object.assign(request, { body, files, rawBody: this.bytes });
    [this.isTaken, this.isParsed] = [true, true];
  }

  /** The body to pass on: a replay if it was read, else the live stream, of which the first `kept` bytes are copied. */
  stream(kept: number): Readable {
    if (this.bytes) return Readable.from(this.bytes.length > 0 ? [this.bytes] : []);
    if (this.isTaken)
      throw new UserError('The request body was too large to keep, and has been passed on already.', 413);
    this.isTaken = true;
    const start: Buffer[] = [];
    this.start = start;
    this.req.pause().on('data', (chunk: Buffer) => {
      if (this.size < kept) start.push(chunk);
      this.size += chunk.length;
    });
    this.req.once('end', () => {
      if (this.size <= kept) this.bytes = Buffer.concat(start);
    });
    return this.req;
  }

  /** Lets a body that nothing needs run out, copying its start. */
  drain(kept: number): Promise<void> {
    const stream = this.stream(kept);
    return new Promise((resolve) =>
      stream.destroyed ? resolve() : stream.once('end', resolve).once('close', resolve).resume(),
    );
  }

  /** For the journal. */
  copy(kept: number): BodyCopy {
    const { bytes, start = [] } = this;
    if (bytes && bytes.length <= kept) return { bytes, size: bytes.length, isWhole: true };
    const size = bytes?.length ?? this.size;
    return { bytes: Buffer.concat(bytes ? [bytes] : start, Math.min(kept, size)), size, isWhole: false };
  }

  private collect(limit: number, limitName: string): Promise<Buffer> {
    const { req } = this;
    const wasTaken = this.isTaken;
    this.isTaken = true;
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const stop = (): void => void req.off('readable', take).off('end', take).off('close', abort);
      const refuse = (): void => {
        stop();
        req.resume();
        reject(tooLarge(limit, limitName));
      };
      const abort = (): void => reject(new UserError('The client left before it had sent the whole body.'));
      const take = (): void => {
        for (let chunk = req.read(); chunk !== null; chunk = req.read()) {
          size += chunk.length;
          chunks.push(chunk);
        }
        if (size > limit) {
          refuse();
          return;
        }
        if (!req.complete && !req.readableEnded && !streamOf(req)?.readableEnded && size !== declared) return;
        stop();
        this.bytes = Buffer.concat(chunks);
        // Put back before the stream has ended, after which it would be too late.
        if (visitOf(this.ctx).arrival.isOverlay && size > 0 && !req.readableEnded) req.unshift(this.bytes);
        else req.resume();
        resolve(this.bytes);
      };
      const declared = Number(req.headers['content-length']);
      if (wasTaken || declared > limit) return refuse();
      if (req.destroyed) return abort();
      req.on('readable', take).on('end', take).on('close', abort);
    });
  }
}
