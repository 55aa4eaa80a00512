// A list of operations in one request. Each is answered as if it had come alone.

import type { Call } from '../../../core/call';
import { isInUse } from '../../../core/graphql/endpoint';
import { typedForClient } from '../../../core/graphql/reply-type';
import { isResult } from '../../../core/graphql/result';
import { isJson, stringifyJson } from '../../../core/json';
import { andThen } from '../../../core/platform';
import { type Head, mergeHeads, type Outgoing } from '../../../core/reply/outgoing';
import type { Endpoint } from '../../../core/routes/folder';
import { JSON_TYPE, textIn } from '../../../core/rules/media-types';
import type { Match, Source } from '../../../core/source';
import { files } from '../../../core/sources/files';
import { delayOf } from '../../../reply/pace';
import { contextOf, visitOf } from '../../context';
import { askInside } from '../../inner-request';
import { failureOf } from '../../layers/errors';
import { withWholeBody } from '../../whole-body';
import { configuredPlan, planOf } from '../proxy/planning';
import { readingOf } from './reading';

/** Where the proxy goes first and records, so that each operation gets a file, unless the batch has one already. */
export const batchFirst: Source = (call) => {
  const mode = readingOf(call)?.batch && configuredPlan(contextOf(call))?.mode;
  return mode === 'capture' || mode === 'refresh'
    ? andThen(files(call), (own) => (own ? undefined : matchOf(call)))
    : undefined;
};

/** After the files, as one for the endpoint's URL sees the whole batch. With no mock for any part, so does the proxy. */
export const batch: Source = (call) => {
  const reading = readingOf(call);
  if (!reading?.batch) return undefined;
  const { config, arrival } = visitOf(contextOf(call));
  const makesFiles = (config.autoCreate && arrival.createsFiles !== false) || planOf(call)?.mode === 'record';
  return makesFiles || mocksOperations(call, reading.endpoint) ? matchOf(call) : undefined;
};

export function mocksOperations({ folder, scope }: Call, endpoint: Endpoint): boolean {
  const rules = [scope.rules, folder.rules.value.set].flatMap((set) => set.candidates(endpoint.path));
  return isInUse(folder, endpoint) || rules.some(({ matcher }) => matcher.isForOperation);
}

function matchOf(call: Call): Match {
  const parts = readingOf(call)?.batch ?? [];
  return {
    source: 'graphql',
    note: `a batch of ${parts.length}`,
    why: () => [`it is a batch, and each of its ${parts.length} operations is answered by itself`],
    async answer() {
      const replies: Outgoing[] = [];
      for (const part of parts) {
        // A list within the list would be a batch again.
        const { ctx, outgoing, end } = await askInside(contextOf(call), Array.isArray(part) ? null : part);
        const whole = await withWholeBody(outgoing, call.settings.limits.recordingBytes).catch((error) =>
          failureOf(ctx, error),
        );
        end(whole);
        replies.push(whole);
      }
      return typedForClient(call.request, {
        head: headOf(replies),
        body: { type: JSON_TYPE, bytes: `[${replies.map(resultTextOf).join(',')}]` },
      });
    },
  };
}

/** The reply has one status, and comes when its slowest part would. */
function headOf(replies: Outgoing[]): Head {
  const heads = replies.map(({ head }) => head);
  const statuses = new Set(heads.map(({ status = 200 }) => status));
  const { headers } = heads.reduce((all: Head, head) => mergeHeads(all, { headers: head.headers }), {});
  const { etag: _tag, 'last-modified': _time, ...kept } = headers ?? {};
  const delay = Math.max(...heads.map(delayOf)) || undefined;
  return {
    status: statuses.size === 1 ? [...statuses][0] : 200,
    headers: kept,
    delay,
    fault: heads.find(({ fault }) => fault)?.fault,
  };
}

/** A part's status cannot be sent, so a part that is no result says it in an error. */
export function resultTextOf({ head: { status = 200 }, body }: Outgoing): string {
  const text = textIn(body.bytes ?? '');
  const value = isJson(text) ? JSON.parse(text) : undefined;
  if (isResult(value) && (status < 300 || value.errors)) return text;
  return stringifyJson({
    errors: [{ message: `The mock answered ${status}${text && `: ${text.slice(0, 200)}`}`, extensions: { status } }],
  });
}
