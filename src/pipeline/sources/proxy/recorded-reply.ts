import type { Call } from '../../../core/call';
import { targetOf } from '../../../core/call';
import { askedBy } from '../../../core/graphql/asked';
import { relinkedJson } from '../../../core/reply/links';
import type { Head, Outgoing } from '../../../core/reply/outgoing';
import { EVENT_STREAM_TYPE, essenceOf, isJsonType } from '../../../core/rules/media-types';
import type { Asked, HeaderMap } from '../../../core/rules/types';
import { files } from '../../../core/sources/files';
import type { Traffic } from '../../../formats/traffic';
import { elapsed } from '../../../node/clock';
import type { UpstreamReply } from '../../../upstream/client';
import type { PathMap } from '../../../upstream/headers';
import { pathMapOf, relinkTo } from '../../../upstream/headers';
import type { Destination, Plan } from '../../../upstream/plan';
import { tooLargeToRecord } from '../../../upstream/plan';
import { Recorder } from '../../../upstream/recording/recorder';
import type { MockContext, Server } from '../../context';
import { contextOf, onePer, visitOf } from '../../context';
import { ownOriginOf } from '../../own-links';
import { bodyOf } from '../../request-body';
import { recordingStream, type Save, withJsonChanged } from './recording-stream';

export interface Relayed {
  reply: UpstreamReply;
  /** For the client. */
  head: Head;
  /** The reply's headers, with nothing of our own address in them. */
  kept: HeaderMap;
  sent: HeaderMap;
  destination: Destination;
  length: number | undefined;
  startedAt: number;
  connectedAt: number;
}

const recorderOf = onePer((server: Server) => {
  const recorder = new Recorder(server.log);
  server.onClose(() => recorder.close());
  return recorder;
});

/** Passes a reply on, and saves it before its last byte goes out. */
export async function recorded(call: Call, plan: Plan, relayed: Relayed): Promise<Outgoing> {
  const ctx = contextOf(call);
  const { reply, head, kept, length, destination } = relayed;
  const stream = reply.stream();
  const map = plan.isForward ? undefined : pathMapOf(ctx.path, destination);
  const save = saving(call, plan, relayed, map);
  if (length === 0 || ctx.method === 'HEAD' || head.status === 204) {
    await save(Buffer.alloc(0));
    return { head, body: { stream, length } };
  }
  const isEvents = essenceOf(head.type) === EVENT_STREAM_TYPE && !kept['content-encoding'];
  const outgoing = { head, body: { stream: recordingStream(ctx, stream, { length, isEvents }, save), length } };
  if (!map || !isJsonType(head.type) || head.status === 206) return outgoing;
  const relink = relinkTo(ownOriginOf(ctx), map);
  return withJsonChanged(outgoing, visitOf(ctx).config.limits.recordingBytes, (text) => relinkedJson(text, relink));
}

function saving(call: Call, plan: Plan, relayed: Relayed, links: PathMap | undefined): Save {
  const ctx = contextOf(call);
  const { server, config, folder } = visitOf(ctx);
  const { reply, head, kept, sent, destination, startedAt, connectedAt } = relayed;
  const answeredAt = elapsed();
  const remark: Head['remark'] = {};
  head.remark = remark;
  const round = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;
  return async (bytes, pace) => {
    if (!bytes) {
      remark.text = 'not recorded';
      return server.log.warn(`Not recorded: ${ctx.routePath}: ${tooLargeToRecord(config)}`);
    }
    const length = ctx.method === 'HEAD' &&
      relayed.length !== undefined && { 'content-length': String(relayed.length) };
    const traffic: Traffic = {
      request: requestOf(ctx),
      response: {
        status: reply.status,
        headers: { ...kept, ...length, ...(head.type && { 'content-type': head.type }) },
        body: bytes,
      },
      latency: answeredAt - startedAt,
      pace,
      forwarded: { url: destination.origin.origin + destination.path, headers: sent },
      timings: {
        connect: round(connectedAt - startedAt),
        wait: round(answeredAt - connectedAt),
        receive: round(elapsed() - answeredAt),
      },
    };
    const asked = await operationToRecord(call);
    const target = {
      ...targetOf(asked ? call : { ...call, operation: undefined }),
      host: plan.isForward ? ctx.host : undefined,
    };
    // A reset, or switching it on again, begins another visit.
    const visit = call.scope.overrides.recording ?? call.scope.past;
    remark.text = await recorderOf(server).record({
      config,
      folder,
      plan,
      target,
      traffic,
      links,
      asked,
      visit,
      time: { sent: startedAt, answered: answeredAt },
    });
  };
}

/** A request that a recording for the endpoint's URL answers is recorded there again, since that file comes first. */
async function operationToRecord(call: Call): Promise<Asked | undefined> {
  const asked = askedBy(call.request);
  if (!call.operation?.name || call.place || !asked?.kind || visitOf(contextOf(call)).config.record?.har)
    return undefined;
  const { found } = (await files({ ...call, operation: undefined, skips: undefined })) ?? {};
  return found?.candidate.looseness === 0 ? undefined : asked;
}

export async function noteReplay(call: Call, label: string): Promise<void> {
  const ctx = contextOf(call);
  await bodyOf(ctx).parse();
  await recorderOf(visitOf(ctx).server).noteReplay(label, requestOf(ctx), visitOf(ctx).config);
}

function requestOf({ request, req }: MockContext): Traffic['request'] {
  const { method, path, search, host, rawBody } = request;
  return { method, url: path + search, host, headers: req.headers as HeaderMap, body: rawBody };
}
