import { Readable } from 'node:stream';
import { parseJson } from '../../files/json';
import type { Outgoing } from '../../reply/outgoing';
import type { Exchange } from '../exchange';
import { withWholeBody } from '../whole-body';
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
  const body = [204, 205, 304].includes(status) ? null : await bodyOf(exchange, outgoing, encoding !== undefined);
  const response = new Response(body, { status, headers });
  // The standard one would round big integers.
  return Object.defineProperty(response, 'json', { value: async () => parseJson(await response.text()) });
}

async function bodyOf(
  { config }: Exchange,
  outgoing: Outgoing,
  isEncoded: boolean,
): Promise<ConstructorParameters<typeof Response>[0]> {
  const { stream } = outgoing.body;
  if (stream && !isEncoded) return Readable.toWeb(stream);
  return (await withWholeBody(outgoing, config.limits.recordingBytes)).body.bytes;
}
