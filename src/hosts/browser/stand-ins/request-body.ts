import { messageOf } from '../../../core/errors';
import { isPlainObject, type JsonObject, ownValue, parseJson, setOwn } from '../../../core/json';
import { decodeByCharset, essenceOf, isJsonType, isTextType } from '../../../core/rules/media-types';
import type { ParsedBody } from '../../../formats/request-body';
import { isUtf8 } from './buffer';

export async function parseBody(
  sent: Buffer,
  headers: { 'content-type'?: string; 'content-encoding'?: string },
): Promise<ParsedBody> {
  const { 'content-type': type, 'content-encoding': how } = headers;
  const unpacked =
    (how === 'gzip' || how === 'deflate') &&
    new Blob([sent as BlobPart]).stream().pipeThrough(new DecompressionStream(how));
  const rawBody = unpacked ? Buffer.from(await new Response(unpacked).arrayBuffer()) : sent;
  if (rawBody.length === 0) return { body: {}, rawBody };
  try {
    if (/^multipart\/|form-urlencoded$/.test(essenceOf(type)))
      return { rawBody, ...(await parseForm(rawBody, type as string)) };
    if (!isTextType(type) && !isJsonType(type) && (type || !isUtf8(rawBody))) return { body: rawBody, rawBody };
    const text = decodeByCharset(rawBody, type);
    return { body: isJsonType(type) ? parseJson(text) : text, rawBody };
  } catch (error) {
    return { body: isUtf8(rawBody) ? rawBody.toString() : rawBody, rawBody, error: messageOf(error) };
  }
}

async function parseForm(bytes: Buffer, type: string): Promise<Omit<ParsedBody, 'rawBody'>> {
  const [body, files]: [JsonObject, JsonObject] = [{}, {}];
  for (const [name, value] of await new Response(bytes as BodyInit, { headers: { 'content-type': type } }).formData()) {
    if (typeof value === 'string')
      put(
        body,
        /^multipart/i.test(type) ? [name] : name.split(/\]?[[.]|\]$/, 32).slice(0, name.endsWith(']') ? -1 : undefined),
        value,
      );
    else {
      const file = { originalFilename: value.name, mimetype: value.type, size: value.size };
      put(files, [name], Object.defineProperty(file, 'buffer', { value: Buffer.from(await value.arrayBuffer()) }));
    }
  }
  return { body, files: files as ParsedBody['files'] };
}

/** `b[c]=2` and `b.c=2` nest, and `a[]=1`, `a[0]=1` and a repeated key make a list. */
function put(holder: object, [key = '', ...rest]: string[], value: unknown): void {
  const at = Array.isArray(holder) && !(Number(key || Number.NaN) < holder.length) ? String(holder.length) : key;
  const known = ownValue(holder, at);
  if (rest.length === 0) setOwn(holder, at, known === undefined ? value : [known, value].flat());
  else {
    if (!isPlainObject(known) && !Array.isArray(known)) setOwn(holder, at, /^\d*$/.test(rest[0] as string) ? [] : {});
    put(ownValue(holder, at) as object, rest, value);
  }
}
