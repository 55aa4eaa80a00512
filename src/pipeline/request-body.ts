import type { IncomingMessage } from 'node:http';
import type { Http2Stream } from 'node:http2';
import type { ParsedUrlQuery } from 'node:querystring';
import { stringify as stringifyQuery } from 'node:querystring';
import { Readable } from 'node:stream';
import { UserError } from '../core/errors';
import { stringifyJson } from '../core/json';
import { isJsonSentAsForm, JSON_AS_FORM } from '../core/rules/json-as-form';
import { isJsonType, isTextType } from '../core/rules/media-types';
import type { MockRequest } from '../core/rules/types';
import type { BodyCopy } from '../core/scope/journal';
import { Spool } from '../files/spool';
import { parseBody, parserFor, parseUpload, tooLarge } from '../formats/request-body';
import { BodyRoom } from './body-room';
import type { Arrival, MockContext } from './context';
import { onePer, type Server, slot, visitOf } from './context';

const EMPTY = Buffer.alloc(0);

/** A smaller body costs nothing worth counting, and a larger upload goes to the disk. */
const [COUNTED_BYTES, SPOOLED_BYTES] = [256 * 1024, 1024 * 1024];
/** Text is held as bytes, as a string and as what is parsed from that. */
const PARSED_WEIGHT = 4;

const roomOf = onePer<Server, BodyRoom>(() => new BodyRoom());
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
  /** In place of `bytes`, for a large upload. */
  private spool: Spool | undefined;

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
    const { config, server } = visitOf(this.ctx);
    const limitName = /^multipart\//i.test(req.headers['content-type'] ?? '') ? 'uploadBytes' : 'bodyBytes';
    const limit = config.limits[limitName];
    this.parsing ??= (
      this.reading ?? (this.bytes ? Promise.resolve(this.bytes) : this.collect(limit, limitName, this.maySpool))
    ).then(async (held) => {
      const { error, ...parsed } = Buffer.isBuffer(held)
        ? await parseBody(held, req.headers, config, res)
        : await parseUpload(held, req.headers, res);
      Object.assign(request, parsed);
      if (isJsonSentAsForm(request)) server.log.warn(`${request.method} ${request.path}: ${JSON_AS_FORM}`);
      if (!Buffer.isBuffer(held)) withRawBodyIn(request, held);
      [this.error, this.isParsed] = [error, true];
    });
    return this.parsing;
  }

  read(limit: number, limitName: string): Promise<Buffer> {
    if (this.bytes) return Promise.resolve(this.bytes);
    this.reading ??= (this.parsing?.then(() => this.bytes ?? this.spool?.read()) ??
      this.collect(limit, limitName, false)) as Promise<Buffer>;
    return this.reading;
  }

  /** A host must get its bytes back, and a parser of the user's takes them whole. */
  private get maySpool(): boolean {
    const { config, arrival } = visitOf(this.ctx);
    const { 'content-type': type, 'content-encoding': encoding } = this.req.headers;
    return (
      /^multipart\//i.test(type ?? '') &&
      !encoding &&
      !arrival.isOverlay &&
      !config.readOnly &&
      !parserFor(type, config)
    );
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
    if (this.spool) return Readable.from(this.spool.chunks());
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
    const { spool } = this;
    if (spool)
      return { bytes: spool.read(0, Math.min(kept, spool.size)), size: spool.size, isWhole: spool.size <= kept };
    const size = bytes?.length ?? this.size;
    return { bytes: Buffer.concat(bytes ? [bytes] : start, Math.min(kept, size)), size, isWhole: false };
  }

  private collect(limit: number, limitName: string, maySpool: boolean): Promise<Buffer | Spool> {
    const { req, res } = this.ctx;
    const { server, config, arrival } = visitOf(this.ctx);
    const wasTaken = this.isTaken;
    this.isTaken = true;
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let spool: Spool | undefined;
      let size = 0;
      let room: 'none' | 'asked' | 'held' = maySpool ? 'held' : 'none';
      const stop = (): void => void req.off('readable', take).off('end', take).off('close', abort);
      const refuse = (error: unknown): void => {
        stop();
        req.resume();
        reject(error);
      };
      const abort = (): void => reject(new UserError('The client left before it had sent the whole body.'));
      /** Until there is room nothing is read, so the client waits. */
      const askForRoom = (): void => {
        const type = req.headers['content-type'];
        const weight = isJsonType(type) || isTextType(type) || /urlencoded/.test(type ?? '') ? PARSED_WEIGHT : 1;
        const goOn = (): void => {
          room = 'held';
          take();
        };
        room = 'asked';
        roomOf(server)
          .take((declared || limit) * weight, res, config.limits)
          .then(goOn, refuse);
      };
      const readOn = (): void => {
        for (let chunk = req.read(); chunk !== null; chunk = req.read()) {
          size += chunk.length;
          chunks.push(chunk);
        }
        if (size > limit) throw tooLarge(limit, limitName);
        if (maySpool && size > SPOOLED_BYTES) spool ??= new Spool();
        if (spool) for (const chunk of chunks.splice(0)) spool.append(chunk);
      };
      const take = (): void => {
        if (room === 'none' && (declared || size) > COUNTED_BYTES) askForRoom();
        if (room === 'asked') return;
        try {
          readOn();
        } catch (error) {
          refuse(error);
          return;
        }
        if (!req.complete && !req.readableEnded && !streamOf(req)?.readableEnded && size !== declared) return;
        stop();
        if (spool) this.spool = spool;
        else this.bytes = Buffer.concat(chunks.splice(0));
        // Put back before the stream has ended, after which it would be too late.
        if (arrival.isOverlay && size > 0 && !req.readableEnded) req.unshift(this.bytes);
        else req.resume();
        resolve(spool ?? (this.bytes as Buffer));
      };
      const declared = Number(req.headers['content-length']);
      if (wasTaken || declared > limit) return refuse(tooLarge(limit, limitName));
      if (req.destroyed) return abort();
      req.on('readable', take).on('end', take).on('close', abort);
    });
  }
}

/** The bytes are read only for code that asks for them. */
function withRawBodyIn(request: MockRequest, spool: Spool): void {
  let bytes: Buffer | undefined;
  Object.defineProperties(request, {
    bodySize: { value: spool.size, configurable: true },
    rawBody: { get: () => (bytes ??= spool.read()), set: (given) => (bytes = given), configurable: true },
  });
}
