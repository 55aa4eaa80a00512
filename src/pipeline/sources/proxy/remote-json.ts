// The original mihawk's `setJsonByRemote`: the backend supplies a route's data, and the folder does the rest.

import type { Call } from '../../../core/call';
import { candidatesOf, targetOf } from '../../../core/call';
import { UserError } from '../../../core/errors';
import { isPlainObject, ownValue, parseJson, stringifyJson } from '../../../core/json';
import { andThen } from '../../../core/platform';
import type { Head, Outgoing } from '../../../core/reply/outgoing';
import { jsonBody, NO_HEAD } from '../../../core/reply/outgoing';
import { dataLabel, placeForMiss } from '../../../core/routes/explain';
import { readableMeta } from '../../../core/routes/selection';
import { isJsonType, JSON_TYPE } from '../../../core/rules/media-types';
import type { HeaderMap } from '../../../core/rules/types';
import type { Match, Source } from '../../../core/source';
import { answerFromLogic } from '../../../core/sources/file-logic';
import type { FileMatch } from '../../../core/sources/files';
import { files } from '../../../core/sources/files';
import type { DataFile } from '../../../folder/data-file';
import { renderData } from '../../../folder/templates';
import type { Plan } from '../../../upstream/plan';
import { isRemoteJson } from '../../../upstream/plan';
import { REDACTED } from '../../../upstream/recording/secret-names';
import { contextOf, visitOf } from '../../context';
import { withWholeBody } from '../../whole-body';
import { planOf } from './planning';
import { reasonFor } from './proxy';

/** Asks the backend where a route has no data, where its data is to be refreshed, or where that lacks a credential. */
export const remoteJson: Source = (call) => {
  const plan = planOf(call);
  return plan && isRemoteJson(plan) ? andThen(files(call), (file) => matchFor(call, plan, file)) : undefined;
};

/** When the backend has failed too: what a new file for this request would hold. */
export const remoteTemplate: Source = (call) => {
  const answer = (): Outgoing => ({ head: NO_HEAD, body: { type: JSON_TYPE, bytes: templateText(call) } });
  return isRemoteJson(planOf(call)) ? { source: 'template', why: () => [], answer } : undefined;
};

function matchFor(call: Call, plan: Plan, file: FileMatch | undefined): Match | undefined {
  const { folder, config } = visitOf(contextOf(call));
  const { found } = file ?? {};
  const local = found?.mock;
  const stored = local?.data?.role === 'json' ? folder.data(local.data) : undefined;
  const lacksSecrets =
    found && readableMeta(folder, found.variant)?.fields.recorded && holdsRedaction(stored, local?.head);
  const isComplete = file && (local?.data || !local?.logic) && !lacksSecrets;
  if (local?.resource || (isComplete && plan.mode !== 'refresh')) return undefined;
  // Recordings of other queries stand beside the logic too.
  const candidate = found?.candidate ?? candidatesOf(call).find(({ route }) => route.plain?.logic);
  const logic = local ? local.logic : candidate?.route.plain?.logic;
  const edited = plan.mode === 'refresh' ? undefined : stored;
  const answer = async (): Promise<Outgoing | undefined> => {
    await call.runtime.readBody();
    // A file for one value of a param would hide the logic from then on.
    const live = await fetchRemote(call, plan, !logic || !candidate?.looseness);
    if (!live && (local?.data || !logic)) return undefined;
    if (live && (!isJsonType(live.head.type) || live.head.status !== 200 || (!logic && !edited))) return live;
    const whole = live && (await withWholeBody(live, config.limits.recordingBytes));
    const fresh = parseJson(whole ? String(whole.body.bytes) || '{}' : templateText(call));
    const [own, theirs] = [local?.head ?? NO_HEAD, whole?.head.headers ?? {}];
    const headers = {
      ...(withSecretsOf(own.headers ?? {}, theirs) as HeaderMap),
      ...(theirs['set-cookie'] && { 'set-cookie': theirs['set-cookie'] }),
    };
    const [head, data] = [
      { ...own, headers, remark: whole?.head.remark },
      edited ? withSecretsOf(edited.value(), fresh) : fresh,
    ];
    call.request.params = { ...candidate?.params };
    return logic ? answerFromLogic(call, { head }, logic, { data: data }) : { head, body: jsonBody(data) };
  };
  return { source: (edited ? local?.data : logic)?.label ?? 'proxy', why: () => [reasonFor(call, plan)], answer };
}

/** Undefined when the backend is down or answers with an error, of which nothing is saved. */
async function fetchRemote(call: Call, plan: Plan, records: boolean): Promise<Outgoing | undefined> {
  const ctx = contextOf(call);
  let failure: string;
  try {
    const reply = await (await import('./relay')).relay(call, plan, !records);
    if ((reply.head.status ?? 200) < 400) return reply;
    reply.body.stream?.destroy();
    failure = `The backend answered ${reply.head.status}.`;
  } catch (error) {
    if (!(error instanceof UserError) || ![502, 504].includes(error.status)) throw error;
    failure = error.message;
  }
  visitOf(ctx).server.log.warn(`setJsonByRemote: ${ctx.routePath}: ${failure} Nothing is saved.`);
  return undefined;
}

function templateText(call: Call): string {
  const { folder } = visitOf(contextOf(call));
  return renderData(folder, dataLabel(folder, placeForMiss(folder, targetOf(call))), call.request);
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
