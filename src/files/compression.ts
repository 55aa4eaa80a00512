import { promisify } from 'node:util';

/** Undoes a Content-Encoding. Past `limit` it fails with the code ERR_BUFFER_TOO_LARGE. */
export async function decompress(bytes: Buffer, contentEncoding: string | undefined, limit: number): Promise<Buffer> {
  if (!contentEncoding || bytes.length === 0) return bytes;
  const zlib = await import('node:zlib');
  let result = bytes;
  for (const coding of contentEncoding
    .toLowerCase()
    .split(/\s*,\s*/)
    .reverse()) {
    if (coding === 'identity') continue;
    // Some servers send "deflate" without the zlib wrapper that RFC 9110 §8.4.1.2 asks for.
    const inflate = ((result[0] ?? 0) & 0x0f) === 8 ? zlib.inflate : zlib.inflateRaw;
    const undo =
      coding === 'br'
        ? zlib.brotliDecompress
        : coding === 'deflate'
          ? inflate
          : /^(x-)?gzip$/.test(coding) && zlib.gunzip;
    if (!undo) throw new Error(`the content encoding "${coding}" is not supported`);
    result = await promisify<Buffer, object, Buffer>(undo)(result, { maxOutputLength: Math.max(1, limit) });
  }
  return result;
}
