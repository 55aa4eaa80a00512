import { Readable } from 'node:stream';
import type { Call } from '../../core/call';
import { firstMatch } from '../../core/decide';
import { readingOf } from '../../core/graphql/reading';
import { parseJson } from '../../core/json';
import type { Outgoing } from '../../core/reply/outgoing';
import { jsonBody } from '../../core/reply/outgoing';
import type { Source } from '../../core/source';
import { contextOf } from '../context';
import { withWholeBody } from '../whole-body';
import { harFiles } from './har';
import { proxyForLogic } from './proxy/proxy';
import { spec } from './spec';

/** What a GraphQL schema makes of an operation. */
const generated: Source = (call) => {
  const { complete } = readingOf(call)?.asked ?? {};
  return complete && { why: () => [], answer: () => ({ head: {}, body: jsonBody(complete({}).result) }) };
};

/** What `upstream()` gives: the reply of the later sources, uncompressed, as a web Response. */
export async function upstreamResponse(call: Call): Promise<Response> {
  const { match } = await firstMatch(call, [harFiles, proxyForLogic, generated, spec]);
  // None of these passes a request on.
  const outgoing = (await match?.answer(undefined as never)) as Outgoing | undefined;
  if (!outgoing)
    throw new Error(
      `upstream() has nothing to ask: no proxy, HAR file or OpenAPI spec covers ${contextOf(call).routePath}.`,
    );
  const {
    status = 200,
    headers: { 'content-encoding': encoding, ...given } = {},
    type = outgoing.body.type,
  } = outgoing.head;
  const headers = Object.entries({ ...given, ...(type && { 'content-type': type }) }).flatMap(([name, value]) =>
    [value].flat().map((line): [string, string] => [name, line]),
  );
  const body = [204, 205, 304].includes(status) ? null : await webBodyOf(call, outgoing, encoding !== undefined);
  const response = new Response(body, { status, headers });
  // The standard one would round big integers.
  return Object.defineProperty(response, 'json', { value: async () => parseJson(await response.text()) });
}

async function webBodyOf(
  { settings }: Call,
  outgoing: Outgoing,
  isEncoded: boolean,
): Promise<ConstructorParameters<typeof Response>[0]> {
  const { stream } = outgoing.body;
  if (stream && !isEncoded) return Readable.toWeb(stream);
  return (await withWholeBody(outgoing, settings.limits.recordingBytes)).body.bytes;
}
