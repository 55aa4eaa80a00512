import { originsAdvice } from '../config/origins';
import { UserError } from '../files/errors';
import type { Traffic } from '../formats/traffic';
import { headFromHeaders, type Outgoing } from '../reply/outgoing';
import { EVENT_STREAM_TYPE, essenceOf } from '../rules/media-types';
import type { HeaderMap } from '../rules/types';
import { localised, pathMapOf, relayedHeaders, upstreamHeaders } from '../upstream/headers';
import type { Destination } from '../upstream/plan';
import { destinationOf, isRecordingMode, isRemoteJson, type Plan } from '../upstream/plan';
import type { Exchange } from './exchange';
import { recordingStream, type Save } from './recording-stream';

/** Sends the request to its target and gives the reply as a stream, recording it on the way if the plan says so. */
export async function relay(exchange: Exchange, plan: Plan, forLogic = false): Promise<Outgoing> {
  const { engine, request, config, body } = exchange;
  const { req, res } = exchange.ctx;
  const { via } = engine.upstream;
  const destination = destinationOf(plan, request.path, request.querystring);
  if (req.headers.via?.includes(via)) {
    throw new UserError(
      `The proxy target ${destination.origin.origin} leads back to this server. Point it at the real backend.`,
      508,
    );
  }
  const records = !forLogic && !exchange.isHandshake && isRecordingMode(plan.mode);
  requireOwnPage(exchange, plan, destination, records);
  if (records) await exchange.readBody();
  const headers = upstreamHeaders(req.headers, plan, destination, via, records || forLogic);
  const startedAt = performance.now();
  let connectedAt = startedAt;
  const reply = await engine.upstream.send(plan, {
    method: req.method as string,
    destination,
    headers,
    body: body.isPresent ? body.stream(config.limits.journalBodyBytes) : undefined,
    client: res,
    isHandshake: exchange.isHandshake,
    onConnect: records ? () => (connectedAt = performance.now()) : undefined,
  });
  if (reply.socket) {
    (await import('./sockets/tunnel')).tunnel(exchange, reply.socket, reply.headers);
    return { head: { status: 101 }, body: {} };
  }
  const head = headFromHeaders(reply.status, relayedHeaders(reply.headers, config.cors, plan.isForward));
  let kept = head.headers as HeaderMap;
  if (!plan.isForward && (kept.location || kept['set-cookie'])) {
    kept = localised(kept, pathMapOf(request.path, destination), request.secure);
    const isOurs = typeof kept.location === 'string' && /^\/(?!\/)/.test(kept.location);
    const wasAbsolute = !String(reply.headers.location).startsWith('/');
    head.headers =
      isOurs && wasAbsolute
        ? { ...kept, location: `${request.protocol}://${request.host}${exchange.basePath ?? ''}${kept.location}` }
        : kept;
  }
  head.delay = plan.delay;
  head.validators = 'relayed';
  const declared = reply.headers['content-length'];
  const length = declared === undefined ? undefined : Number(declared);
  // 508 is our own word that the proxy points at itself.
  if (!records || head.status === 508 || (isRemoteJson(plan) && reply.status >= 400)) {
    const bytes = req.method === 'HEAD' ? undefined : reply.whole();
    return { head, body: bytes ? { bytes } : { stream: reply.stream(), length } };
  }
  const stream = reply.stream();

  const answeredAt = performance.now();
  const save: Save = async (bytes, pace) => {
    const round = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;
    const traffic: Traffic = {
      request: requestOf(exchange),
      response: {
        status: head.status as number,
        headers: { ...kept, ...(head.type && { 'content-type': head.type }) },
        body: bytes,
      },
      latency: answeredAt - startedAt,
      pace,
      forwarded: { url: destination.origin.origin + destination.path, headers },
      timings: {
        connect: round(connectedAt - startedAt),
        wait: round(answeredAt - connectedAt),
        receive: round(performance.now() - answeredAt),
      },
    };
    const target = { ...exchange.target, host: plan.isForward ? request.host : undefined };
    exchange.note = await (await engine.recorder()).record({ config, folder: exchange.folder, plan, target, traffic });
  };
  if (length === 0 || req.method === 'HEAD' || head.status === 204 || head.status === 304) {
    await save(Buffer.alloc(0));
    return { head, body: { stream, length } };
  }
  const isEvents = essenceOf(head.type) === EVENT_STREAM_TYPE && !kept['content-encoding'];
  return { head, body: { stream: recordingStream(exchange, stream, { length, isEvents }, save), length } };
}

function requireOwnPage(exchange: Exchange, { headers = {} }: Plan, { origin }: Destination, records: boolean): void {
  const lendsCredentials = Object.keys(headers).length > 0 || origin.username || origin.search;
  const stranger = (records || lendsCredentials) && exchange.stranger;
  if (!stranger) return;
  const deed = records ? 'are recorded' : "may use the proxy's credentials";
  throw new UserError(`Only your own pages ${deed}. ${originsAdvice(stranger)}`, 403);
}

export function requestOf({ request, ctx: { req } }: Exchange): Traffic['request'] {
  const { method, path, search, host, rawBody } = request;
  return { method, url: path + search, host, headers: req.headers as HeaderMap, body: rawBody };
}
