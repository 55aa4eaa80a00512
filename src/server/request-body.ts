import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { UserError } from '../files/errors';
import { tooLarge } from '../formats/request-body';
import type { BodyCopy } from '../scope/journal';

const EMPTY = Buffer.alloc(0);

/** The bytes of a request's body. They are kept, and can be replayed, only if something asks to read them. */
export class RequestBody {
  readonly isPresent: boolean;
  /** The whole body, once it has been read. */
  bytes: Buffer | undefined;
  /** Something has begun to take the bytes. */
  isTaken: boolean;
  /** For a request that another server may still have to read. */
  leavesStreamIntact = false;
  private reading: Promise<Buffer> | undefined;
  private start: Buffer[] | undefined;
  private size = 0;

  constructor(private readonly req: IncomingMessage) {
    const { headers } = req;
    const length = headers['content-length'];
    this.isPresent = headers['transfer-encoding'] !== undefined || (length !== undefined && Number(length) > 0);
    this.isTaken = !this.isPresent;
    if (!this.isPresent) this.bytes = EMPTY;
  }

  read(limit: number, limitName: string): Promise<Buffer> {
    this.reading ??= this.bytes ? Promise.resolve(this.bytes) : this.collect(limit, limitName);
    return this.reading;
  }

  /** For a body that another server has read. */
  adopt(bytes: Buffer): void {
    this.bytes = bytes;
    this.isTaken = true;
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
        if (!req.complete && !req.readableEnded && size !== declared) return;
        stop();
        this.bytes = Buffer.concat(chunks);
        // Put back before the stream has ended, after which it would be too late.
        if (this.leavesStreamIntact && size > 0 && !req.readableEnded) req.unshift(this.bytes);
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
