import { originsAdvice } from '../../../config/origins';
import { isRecordingMode } from '../../../config/proxy-modes';
import type { Call } from '../../../core/call';
import { UserError } from '../../../core/errors';
import { askedBy } from '../../../core/graphql/asked';
import { relinkedHeaders } from '../../../core/reply/links';
import type { Head, Outgoing } from '../../../core/reply/outgoing';
import { headFromHeaders } from '../../../core/reply/outgoing';
import type { HeaderMap } from '../../../core/rules/types';
import { elapsed } from '../../../node/clock';
import { UpstreamClient } from '../../../upstream/client';
import type { Need } from '../../../upstream/headers';
import { localised, pathMapOf, relayedHeaders, relinkTo, upstreamHeaders } from '../../../upstream/headers';
import type { Destination, Plan } from '../../../upstream/plan';
import { destinationOf, isRemoteJson } from '../../../upstream/plan';
import type { MockContext, Server } from '../../context';
import { contextOf, isHandshake, onePer, visitOf } from '../../context';
import { strangerOf } from '../../layers/forward';
import { ownOriginOf } from '../../own-links';
import { bodyOf } from '../../request-body';
import type { Relayed } from './recorded-reply';

const clientOf = onePer((server: Server) => {
  const client = new UpstreamClient();
  server.onClose(() => client.close());
  return client;
});

/** Sends the request to its target and gives the reply as a stream, recording it on the way if the plan says so. */
export async function relay(call: Call, plan: Plan, forLogic = false): Promise<Outgoing> {
  const ctx = contextOf(call);
  const [{ req, request }, { server }] = [ctx, visitOf(ctx)];
  const destination = destinationOf(plan, request.path, request.querystring);
  if (req.headers.via?.includes(clientOf(server).via)) {
    throw new UserError(
      `The proxy target ${destination.origin.origin} leads back to this server. Point it at the real backend.`,
      508,
    );
  }
  if (visitOf(ctx).arrival.isSubscriber && askedBy(request)?.kind === 'subscription') {
    requireOwnPage(ctx, plan, destination, false);
    const headers = upstreamHeaders(req.headers, plan, destination, clientOf(server).via, undefined);
    const { subscribeAt } = await import('../../../upstream/subscription');
    return {
      head: {},
      body: { events: { source: subscribeAt(destination, plan, headers, request.body, ctx.state.connectionParams) } },
    };
  }
  const records = !forLogic && !isHandshake(ctx) && isRecordingMode(plan.mode);
  requireOwnPage(ctx, plan, destination, records);
  if (records) await bodyOf(ctx).parse();
  const isRead = req.method === 'GET' || req.method === 'HEAD';
  const inRead: Need = forLogic || isRemoteJson(plan) ? 'whole' : plan.mode === 'capture' ? 'readable' : 'body';
  const relayed = await ask(ctx, plan, destination, records || forLogic ? (isRead ? inRead : 'readable') : undefined);
  const { reply, head } = relayed;
  if (reply.socket) return (await import('../../sockets/tunnel')).tunnel(ctx, reply.socket, reply.headers);
  // 508 is our own word that the proxy points at itself.
  if (records && reply.status !== 508 && !(isRemoteJson(plan) && reply.status >= 400)) {
    const { recorded } = await import('./recorded-reply');
    if (reply.status !== 304) return recorded(call, plan, relayed);
    // The app has it in its cache, but a replay will need it too.
    if (isRead)
      for await (const _ of (await recorded(call, plan, await ask(ctx, plan, destination, 'body'))).body.stream ?? []);
  }
  const bytes = req.method === 'HEAD' ? undefined : reply.whole();
  return { head, body: bytes ? { bytes } : { stream: reply.stream(), length: relayed.length } };
}

async function ask(ctx: MockContext, plan: Plan, destination: Destination, need: Need): Promise<Relayed> {
  const [{ req, res, request }, { server, config }, body] = [ctx, visitOf(ctx), bodyOf(ctx)];
  const sent = upstreamHeaders(req.headers, plan, destination, clientOf(server).via, need);
  const startedAt = elapsed();
  let connectedAt = startedAt;
  const reply = await clientOf(server).send(plan, {
    method: req.method as string,
    destination,
    headers: sent,
    body: body.isPresent ? body.stream(config.limits.journalBodyBytes) : undefined,
    client: res,
    isHandshake: isHandshake(ctx),
    onConnect: need && (() => (connectedAt = elapsed())),
  });
  const head: Head = headFromHeaders(reply.status, relayedHeaders(reply.headers, config.cors, plan.isForward));
  let kept = head.headers as HeaderMap;
  if (!plan.isForward && (kept.location || kept['set-cookie'] || kept.link || need)) {
    const map = pathMapOf(request.path, destination);
    kept = localised(kept, map, request.secure);
    const isOurs = typeof kept.location === 'string' && /^\/(?!\/)/.test(kept.location);
    const wasAbsolute = !String(reply.headers.location).startsWith('/');
    head.headers = relinkedHeaders(kept, relinkTo(ownOriginOf(ctx), map));
    if (isOurs && wasAbsolute) head.headers.location = ownOriginOf(ctx) + kept.location;
  }
  head.delay = plan.delay;
  head.validators = 'relayed';
  const declared = reply.headers['content-length'];
  return {
    reply,
    head,
    kept,
    sent,
    destination,
    startedAt,
    connectedAt,
    length: declared === undefined ? undefined : Number(declared),
  };
}

function requireOwnPage(ctx: MockContext, { headers = {} }: Plan, { origin }: Destination, records: boolean): void {
  const lendsCredentials = Object.keys(headers).length > 0 || origin.username || origin.search;
  const stranger = (records || lendsCredentials) && strangerOf(ctx);
  if (!stranger) return;
  const deed = records ? 'are recorded' : "may use the proxy's credentials";
  throw new UserError(`Only your own pages ${deed}. ${originsAdvice(stranger)}`, 403);
}
