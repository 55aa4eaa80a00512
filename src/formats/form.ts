import { mkdtempSync, rm } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { multipart } from 'formidable';
import type { Context } from 'koa';
import { koaBody } from 'koa-body';
import { isPlainObject, type JsonObject } from '../core/json';
import type { MockRequest, UploadedFile } from '../core/rules/types';
import { Spool } from '../files/spool';
import { appendToFile, requireWritable, writeFileAtomic } from '../files/write';
import { nextTurn, setImmediate } from '../node/clock';
import { MAX_PARTS, tooManyParts } from './body-cost';

const MAX_FIELDS = 10_000;
/** Where a file's bytes are: in memory, or in a part of a spool. */
type Held = Buffer[] | { spool: Spool; start: number; length: number };

const heldFor = new WeakMap<object, Held>();

function keeping(file: object, spool: Spool | undefined): Writable {
  const held: Held = spool ? { spool, start: -1, length: 0 } : [];
  heldFor.set(file, held);
  return new Writable({
    write(chunk, _encoding, done) {
      if (Array.isArray(held)) return done(void held.push(chunk));
      if (held.start < 0) held.start = held.spool.size;
      held.length += chunk.length;
      try {
        held.spool.append(chunk);
        done();
      } catch (error) {
        done(error as Error);
      }
    },
  });
}

// Sizes were checked when the body was read.
const parserWith = (spool: Spool | undefined, admit: () => boolean) =>
  koaBody({
    multipart: true,
    json: false,
    text: false,
    formLimit: '2gb',
    queryString: { arrayLimit: MAX_FIELDS, parameterLimit: MAX_FIELDS, depth: 32, throwOnLimitExceeded: true },
    formidable: {
      // Its other plugins would claim a body whose boundary happens to hold "json".
      enabledPlugins: [multipart],
      allowEmptyFiles: true,
      minFileSize: 0,
      maxFields: MAX_FIELDS,
      maxFieldsSize: Number.MAX_SAFE_INTEGER,
      maxFileSize: Number.MAX_SAFE_INTEGER,
      fileWriteStreamHandler: (file) => keeping(file as object, spool),
      onPart(part, handle) {
        // formidable has undone the transfer encoding, yet takes its name for a field's charset, and throws on "8bit".
        const isLatin1 = /charset="?iso-8859-1\b/i.test(part.mimetype ?? '');
        Object.assign(part, { transferEncoding: isLatin1 ? 'latin1' : 'utf8' });
        // It takes any part with a Content-Type for a file, and one without for a field. RFC 7578 goes by filename.
        part.mimetype = typeof part.originalFilename === 'string' ? part.mimetype || 'application/octet-stream' : null;
        if (admit() && part.name !== '__proto__') handle(part);
      },
    },
  });

const inMemory = parserWith(undefined, () => true);

/** Runs koa-body over a replay of the bytes. Uploads are kept as those are, in memory or on the disk. */
export async function parseForm(
  bytes: Buffer | Spool,
  contentType: string,
  res: ServerResponse | undefined,
): Promise<{ body: unknown; files: MockRequest['files'] }> {
  const isSmall = Buffer.isBuffer(bytes);
  const headers = { 'content-type': contentType, 'content-length': String(isSmall ? bytes.length : bytes.size) };
  let parts = 0;
  const parse = isSmall ? inMemory : parserWith(new Spool(), () => ++parts <= MAX_PARTS);
  const kind = /^\s*multipart/i.test(contentType) ? 'multipart' : 'urlencoded';
  const request: { body?: unknown; files?: JsonObject } = {};
  const replay = {
    method: 'POST',
    req: Object.assign(Readable.from(isSmall ? [bytes] : inTurns(bytes), { objectMode: false }), { headers }),
    request,
    is: (...types: string[]) => types.flat().includes(kind),
  };
  await parse(replay as unknown as Context, async () => {});
  if (parts > MAX_PARTS) throw tooManyParts();
  const files = Object.entries(request.files ?? {}).map(([field, value]) => [
    field,
    Array.isArray(value) ? value.map((file) => uploadOf(file, res)) : uploadOf(value as UploadedFile, res),
  ]);
  return { body: isPlainObject(request.body) ? request.body : {}, files: Object.fromEntries(files) };
}

/** Other requests are served in between. */
async function* inTurns(spool: Spool): AsyncGenerator<Buffer> {
  for (const chunk of spool.chunks()) {
    yield chunk;
    await nextTurn();
  }
}

function uploadOf(file: UploadedFile, res: ServerResponse | undefined): UploadedFile {
  const held = heldFor.get(file) ?? [];
  const onDisk = Array.isArray(held) || held.length === 0 ? undefined : held;
  let buffer: Buffer | undefined = onDisk ? undefined : Buffer.concat(Array.isArray(held) ? held.splice(0) : []);
  let path: string | undefined;
  const writeCopy = (): string => {
    requireWritable(tmpdir());
    const folder = mkdtempSync(join(tmpdir(), 'mihawk-upload-'));
    const remove = (): void => rm(folder, { recursive: true, force: true }, () => {});
    if (!res || res.closed) setImmediate(remove);
    else res.once('close', remove);
    writeFileAtomic(join(folder, 'upload'), buffer ?? '');
    for (const chunk of buffer || !onDisk ? [] : onDisk.spool.chunks(onDisk.start, onDisk.length))
      appendToFile(join(folder, 'upload'), chunk);
    return join(folder, 'upload');
  };
  // Not enumerable, so that returning `req.files` as JSON neither writes a file nor spells out the bytes.
  return Object.defineProperties(
    { originalFilename: file.originalFilename, mimetype: file.mimetype, size: buffer?.length ?? onDisk?.length },
    {
      buffer: { get: () => (buffer ??= onDisk?.spool.read(onDisk.start, onDisk.length)) },
      filepath: { get: () => (path ??= writeCopy()) },
    },
  ) as UploadedFile;
}
