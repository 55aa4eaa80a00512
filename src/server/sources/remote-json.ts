// The original mihawk's `setJsonByRemote`: the backend supplies a route's data, and the folder does the rest.

import { UserError } from '../../files/errors';
import { isPlainObject, ownValue, parseJson, stringifyJson } from '../../files/json';
import { dataLabel } from '../../folder/create';
import type { DataFile } from '../../folder/data-file';
import { placeForMiss } from '../../folder/explain';
import { completeVariant, readableMeta } from '../../folder/selection';
import { renderData } from '../../folder/templates';
import type { Head, Outgoing } from '../../reply/outgoing';
import { jsonBody, mergeHeads, NO_HEAD } from '../../reply/outgoing';
import { isJsonType } from '../../rules/media-types';
import type { HeaderMap } from '../../rules/types';
import type { Plan } from '../../upstream/plan';
import { isRemoteJson } from '../../upstream/plan';
import { REDACTED } from '../../upstream/recording/secrets';
import type { Exchange } from '../exchange';
import { withWholeBody } from '../whole-body';
import { answerFromLogic } from './file-logic';
import { findFile } from './files';

/** Asks the backend where a route has no data, where its data is to be refreshed, or where that lacks a credential. */
export function answerFromRemoteJson(exchange: Exchange): boolean | Promise<boolean> {
  return isRemoteJson(exchange.plan) && !exchange.dryRun && fetchAndAnswer(exchange, exchange.plan as Plan);
}

async function fetchAndAnswer(exchange: Exchange, plan: Plan): Promise<boolean> {
  const { folder, request } = exchange;
  await exchange.readBody();
  const found = await findFile(exchange);
  const local = found && completeVariant(folder, found.candidate.route, found.variant);
  if (local?.idField) return false;
  const stored = local?.data?.role === 'json' ? folder.data(local.data) : undefined;
  const lacksSecrets =
    !!found && !!readableMeta(folder, found.variant)?.fields.recorded && holdsRedaction(stored, local?.head);
  const isComplete = local && (local.data || !local.logic) && !lacksSecrets;
  if (isComplete && plan.mode !== 'refresh') return false;
  // Recordings of other queries stand beside the logic too.
  const candidate = found?.candidate ?? exchange.candidates.find(({ route }) => route.plain?.logic);
  const logic = local ? local.logic : candidate?.route.plain?.logic;
  request.params = { ...candidate?.params };
  // A file for one value of a param would hide the logic from then on.
  const live = await fetchRemote(exchange, plan, !logic || !candidate?.looseness);
  if (!live && (local?.data || !logic)) return false;
  const isJson = live && isJsonType(live.head.type) && live.head.status === 200;
  const keepsEdits = lacksSecrets && plan.mode !== 'refresh' && stored;
  if (live && (!isJson || (!logic && !keepsEdits))) return exchange.answerWith('proxy', live);
  const whole = live && (await withWholeBody(live, exchange.config.limits.recordingBytes));
  const fresh = parseJson(whole ? String(whole.body.bytes) || '{}' : templateText(exchange));
  const data = keepsEdits ? withSecretsOf(stored.value(), fresh) : fresh;
  const cookies = whole?.head.headers?.['set-cookie'];
  const own = local?.head ?? NO_HEAD;
  const head = keepsEdits
    ? mergeHeads(own, { headers: withSecretsOf(own.headers ?? {}, whole?.head.headers) as HeaderMap })
    : own;
  const withCookies = mergeHeads(head, cookies ? { headers: { 'set-cookie': cookies } } : NO_HEAD);
  exchange.source = (keepsEdits ? local?.data : logic)?.label;
  if (logic) return answerFromLogic(exchange, { head: withCookies }, logic, data);
  return exchange.answerWith(exchange.source, { head: withCookies, body: jsonBody(data) });
}

/** Undefined when the backend is down or answers with an error, of which nothing is saved. */
async function fetchRemote(exchange: Exchange, plan: Plan, records: boolean): Promise<Outgoing | undefined> {
  const { relay } = await import('../relay');
  let failure: string;
  try {
    const reply = await relay(exchange, plan, !records);
    if ((reply.head.status ?? 200) < 400) return reply;
    reply.body.stream?.destroy();
    failure = `The backend answered ${reply.head.status}.`;
  } catch (error) {
    if (!(error instanceof UserError) || ![502, 504].includes(error.status)) throw error;
    failure = error.message;
  }
  exchange.note = 'the backend failed';
  exchange.engine.log.warn(`setJsonByRemote: ${exchange.ctx.routePath}: ${failure} Nothing is saved.`);
  return undefined;
}

/** What a new file for this request would hold. */
export function templateText({ folder, target, request }: Exchange): string {
  return renderData(folder, dataLabel(folder, placeForMiss(folder, target)), request);
}

function holdsRedaction(data: DataFile | undefined, head: Head | undefined): boolean {
  return !!data?.body.bytes.includes(REDACTED) || stringifyJson(head?.headers ?? {}).includes(REDACTED);
}

/** The file as its owner has edited it, with the backend's value wherever one was redacted. */
function withSecretsOf(stored: unknown, live: unknown): unknown {
  if (typeof stored === 'string') return stored.includes(REDACTED) && typeof live === 'string' ? live : stored;
  if (Array.isArray(stored)) return stored.map((item, index) => withSecretsOf(item, ownValue(live, String(index))));
  if (!isPlainObject(stored)) return stored;
  return Object.fromEntries(
    Object.entries(stored).map(([key, item]) => [key, withSecretsOf(item, ownValue(live, key))]),
  );
}
