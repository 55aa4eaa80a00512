import { originsAdvice } from '../../../config/origins';
import type { Call } from '../../../core/call';
import { targetOf } from '../../../core/call';
import { UserError } from '../../../core/errors';
import type { Head } from '../../../core/reply/outgoing';
import { headFromHeaders, type Outgoing } from '../../../core/reply/outgoing';
import { EVENT_STREAM_TYPE, essenceOf } from '../../../core/rules/media-types';
import type { HeaderMap } from '../../../core/rules/types';
import type { Traffic } from '../../../formats/traffic';
import { elapsed } from '../../../node/clock';
import { UpstreamClient } from '../../../upstream/client';
import { localised, pathMapOf, relayedHeaders, upstreamHeaders } from '../../../upstream/headers';
import type { Destination } from '../../../upstream/plan';
import { destinationOf, isRecordingMode, isRemoteJson, type Plan, tooLargeToRecord } from '../../../upstream/plan';
import type { MockContext, Server } from '../../context';
import { contextOf, isHandshake, onePer, visitOf } from '../../context';
import { strangerOf } from '../../layers/forward';
import { basePathOf } from '../../layers/scope';
import { bodyOf } from '../../request-body';
import { recordingStream, type Save } from './recording-stream';

const clientOf = onePer((server: Server) => {
  const client = new UpstreamClient();
  server.onClose(() => client.close());
  return client;
});
const recorderOf = onePer(
  async ({ log }: Server) => new (await import('../../../upstream/recording/recorder')).Recorder(log),
);

/** Sends the request to its target and gives the reply as a stream, recording it on the way if the plan says so. */
export async function relay(call: Call, plan: Plan, forLogic = false): Promise<Outgoing> {
  const ctx = contextOf(call);
  const [{ req, res, request }, { server, config, folder }, body] = [ctx, visitOf(ctx), bodyOf(ctx)];
  const { via } = clientOf(server);
  const destination = destinationOf(plan, request.path, request.querystring);
  if (req.headers.via?.includes(via)) {
    throw new UserError(
      `The proxy target ${destination.origin.origin} leads back to this server. Point it at the real backend.`,
      508,
    );
  }
  const records = !forLogic && !isHandshake(ctx) && isRecordingMode(plan.mode);
  requireOwnPage(ctx, plan, destination, records);
  if (records) await body.parse();
  const headers = upstreamHeaders(req.headers, plan, destination, via, records || forLogic);
  const startedAt = elapsed();
  let connectedAt = startedAt;
  const reply = await clientOf(server).send(plan, {
    method: req.method as string,
    destination,
    headers,
    body: body.isPresent ? body.stream(config.limits.journalBodyBytes) : undefined,
    client: res,
    isHandshake: isHandshake(ctx),
    onConnect: records ? () => (connectedAt = elapsed()) : undefined,
  });
  if (reply.socket) return (await import('../../sockets/tunnel')).tunnel(ctx, reply.socket, reply.headers);
  const head = headFromHeaders(reply.status, relayedHeaders(reply.headers, config.cors, plan.isForward));
  let kept = head.headers as HeaderMap;
  if (!plan.isForward && (kept.location || kept['set-cookie'])) {
    kept = localised(kept, pathMapOf(request.path, destination), request.secure);
    const isOurs = typeof kept.location === 'string' && /^\/(?!\/)/.test(kept.location);
    const wasAbsolute = !String(reply.headers.location).startsWith('/');
    head.headers =
      isOurs && wasAbsolute
        ? { ...kept, location: `${request.protocol}://${request.host}${basePathOf(ctx)}${kept.location}` }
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

  const answeredAt = elapsed();
  const remark: Head['remark'] = {};
  head.remark = remark;
  const save: Save = async (bytes, pace) => {
    if (!bytes) {
      remark.text = 'not recorded';
      return server.log.warn(`Not recorded: ${ctx.routePath}: ${tooLargeToRecord(config)}`);
    }
    const round = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;
    const traffic: Traffic = {
      request: requestOf(ctx),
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
        receive: round(elapsed() - answeredAt),
      },
    };
    const target = { ...targetOf(call), host: plan.isForward ? request.host : undefined };
    remark.text = await (await recorderOf(server)).record({ config, folder, plan, target, traffic });
  };
  if (length === 0 || req.method === 'HEAD' || head.status === 204 || head.status === 304) {
    await save(Buffer.alloc(0));
    return { head, body: { stream, length } };
  }
  const isEvents = essenceOf(head.type) === EVENT_STREAM_TYPE && !kept['content-encoding'];
  return { head, body: { stream: recordingStream(ctx, stream, { length, isEvents }, save), length } };
}

export async function noteReplay(call: Call, label: string): Promise<void> {
  const ctx = contextOf(call);
  await bodyOf(ctx).parse();
  await (await recorderOf(visitOf(ctx).server)).noteReplay(label, requestOf(ctx), visitOf(ctx).config);
}

function requireOwnPage(ctx: MockContext, { headers = {} }: Plan, { origin }: Destination, records: boolean): void {
  const lendsCredentials = Object.keys(headers).length > 0 || origin.username || origin.search;
  const stranger = (records || lendsCredentials) && strangerOf(ctx);
  if (!stranger) return;
  const deed = records ? 'are recorded' : "may use the proxy's credentials";
  throw new UserError(`Only your own pages ${deed}. ${originsAdvice(stranger)}`, 403);
}

function requestOf({ request, req }: MockContext): Traffic['request'] {
  const { method, path, search, host, rawBody } = request;
  return { method, url: path + search, host, headers: req.headers as HeaderMap, body: rawBody };
}
