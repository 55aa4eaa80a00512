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
import { writeFileAtomic } from '../files/write';
import { setImmediate } from '../node/clock';

const MAX_FIELDS = 10_000;
const chunksOf = new WeakMap<object, Buffer[]>();

// Sizes were checked when the body was read.
const parse = koaBody({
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
    fileWriteStreamHandler(file) {
      const chunks: Buffer[] = [];
      chunksOf.set(file as object, chunks);
      return new Writable({
        write(chunk, _encoding, done) {
          chunks.push(chunk);
          done();
        },
      });
    },
    onPart(part, handle) {
      // formidable has undone the transfer encoding, yet takes its name for a field's charset, and throws on "8bit".
      const isLatin1 = /charset="?iso-8859-1\b/i.test(part.mimetype ?? '');
      Object.assign(part, { transferEncoding: isLatin1 ? 'latin1' : 'utf8' });
      // It takes any part with a Content-Type for a file, and one without for a field. RFC 7578 goes by filename.
      part.mimetype = typeof part.originalFilename === 'string' ? part.mimetype || 'application/octet-stream' : null;
      if (part.name !== '__proto__') handle(part);
    },
  },
});

/** Runs koa-body over a replay of the bytes, keeping uploads in memory. */
export async function parseForm(
  bytes: Buffer,
  contentType: string,
  res: ServerResponse | undefined,
): Promise<{ body: unknown; files: MockRequest['files'] }> {
  const headers = { 'content-type': contentType, 'content-length': String(bytes.length) };
  const kind = /^\s*multipart/i.test(contentType) ? 'multipart' : 'urlencoded';
  const request: { body?: unknown; files?: JsonObject } = {};
  const replay = {
    method: 'POST',
    req: Object.assign(Readable.from([bytes], { objectMode: false }), { headers }),
    request,
    is: (...types: string[]) => types.flat().includes(kind),
  };
  await parse(replay as unknown as Context, async () => {});
  const files = Object.entries(request.files ?? {}).map(([field, value]) => [
    field,
    Array.isArray(value) ? value.map((file) => uploadOf(file, res)) : uploadOf(value as UploadedFile, res),
  ]);
  return { body: isPlainObject(request.body) ? request.body : {}, files: Object.fromEntries(files) };
}

function uploadOf(file: UploadedFile, res: ServerResponse | undefined): UploadedFile {
  const buffer = Buffer.concat(chunksOf.get(file) ?? []);
  let path: string | undefined;
  const writeCopy = (): string => {
    const folder = mkdtempSync(join(tmpdir(), 'mihawk-upload-'));
    const remove = (): void => rm(folder, { recursive: true, force: true }, () => {});
    if (!res || res.closed) setImmediate(remove);
    else res.once('close', remove);
    writeFileAtomic(join(folder, 'upload'), buffer);
    return join(folder, 'upload');
  };
  // Not enumerable, so that returning `req.files` as JSON neither writes a file nor spells out the bytes.
  return Object.defineProperties(
    { originalFilename: file.originalFilename, mimetype: file.mimetype, size: buffer.length },
    { buffer: { value: buffer }, filepath: { get: () => (path ??= writeCopy()) } },
  ) as UploadedFile;
}
