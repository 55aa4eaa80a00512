import type { IncomingMessage } from 'node:http';
import { UserError } from '../../files/errors';

const EMPTY = Buffer.alloc(0);

/** The bytes of a request's body, read only on demand, and then kept so that they can be replayed. */
export class RequestBody {
  readonly isPresent: boolean;
  /** The whole body, once it has been read. */
  bytes: Buffer | undefined;
  private reading: Promise<Buffer> | undefined;

  constructor(private readonly req: IncomingMessage) {
    const { headers } = req;
    this.isPresent = headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;
    if (!this.isPresent) this.bytes = EMPTY;
  }

  read(limit: number, limitName: string): Promise<Buffer> {
    this.reading ??= this.bytes ? Promise.resolve(this.bytes) : this.collect(limit, limitName);
    return this.reading;
  }

  private collect(limit: number, limitName: string): Promise<Buffer> {
    const { req } = this;
    return new Promise((resolve, reject) => {
      const refuse = (): void => {
        req.off('data', keep).resume();
        chunks.length = 0;
        reject(tooLarge(limit, limitName));
      };
      const chunks: Buffer[] = [];
      let size = 0;
      const keep = (chunk: Buffer): void => {
        size += chunk.length;
        if (size > limit) refuse();
        else chunks.push(chunk);
      };
      const abort = (): void => reject(new UserError('The client left before it had sent the whole body.'));
      if (Number(req.headers['content-length']) > limit) return refuse();
      if (req.destroyed) return abort();
      req.on('data', keep);
      req.once('end', () => {
        req.off('close', abort);
        if (size > limit) return;
        this.bytes = Buffer.concat(chunks.splice(0));
        resolve(this.bytes);
      });
      req.once('close', abort);
    });
  }
}

export function tooLarge(limit: number, limitName: string): UserError {
  return new UserError(`The request body is over ${limit} bytes. Raise limits.${limitName} to allow it.`, 413);
}
