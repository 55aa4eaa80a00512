import { Readable } from 'node:stream';
import { decompress } from '../../files/compression';
import { codeOf, messageOf, UserError } from '../../files/errors';
import { parseJson } from '../../files/json';
import { readBytes } from '../../files/text';
import type { Outgoing } from '../../reply/outgoing';
import type { Exchange } from '../exchange';
import { askLaterSources } from './later';

/** What `upstream()` gives: the reply of the later sources, uncompressed, as a web Response. */
export async function upstreamResponse(exchange: Exchange): Promise<Response> {
  const outgoing = (await askLaterSources(exchange, true))?.outgoing;
  if (!outgoing)
    throw new Error(
      `upstream() has nothing to ask: no proxy, HAR file or OpenAPI spec covers ${exchange.ctx.routePath}.`,
    );
  const {
    status = 200,
    headers: { 'content-encoding': encoding, ...given } = {},
    type = outgoing.body.type,
  } = outgoing.head;
  const headers = Object.entries({ ...given, ...(type && { 'content-type': type }) }).flatMap(([name, value]) =>
    [value].flat().map((line): [string, string] => [name, line]),
  );
  const body = [204, 205, 304].includes(status) ? null : await bodyOf(exchange, outgoing, encoding?.toString());
  const response = new Response(body, { status, headers });
  // The standard one would round big integers.
  return Object.defineProperty(response, 'json', { value: async () => parseJson(await response.text()) });
}

async function bodyOf(
  { config }: Exchange,
  { body }: Outgoing,
  encoding: string | undefined,
): Promise<ConstructorParameters<typeof Response>[0]> {
  if (body.stream && !encoding) return Readable.toWeb(body.stream);
  const limit = config.limits.recordingBytes;
  const tooLarge = new UserError(`The upstream reply is over ${limit} bytes, which is limits.recordingBytes.`, 502);
  const chunks = body.stream ? [] : [body.file ? readBytes(body.file) : Buffer.from(body.bytes ?? '')];
  let size = 0;
  try {
    for await (const chunk of body.stream ?? []) {
      size += chunk.length;
      if (size > limit) throw tooLarge;
      chunks.push(chunk);
    }
    return await decompress(Buffer.concat(chunks), encoding, limit);
  } catch (error) {
    if (error === tooLarge || codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge;
    throw new UserError(`The upstream reply cannot be read: ${messageOf(error)}.`, 502);
  }
}
