// A list of operations in one request. Each is answered as if it had come alone.

import type { Call } from '../call';
import { isJson, stringifyJson } from '../json';
import { andThen } from '../platform';
import { delayOf, type Head, mergeHeads, type Outgoing } from '../reply/outgoing';
import type { Endpoint } from '../routes/folder';
import { JSON_TYPE, textIn } from '../rules/media-types';
import type { Match, Source } from '../source';
import { files } from '../sources/files';
import { isInUse } from './endpoint';
import { readingOf } from './reading';
import { typedForClient } from './reply-type';
import { isResult } from './result';

/** Where the proxy goes first and records, so that each operation gets a file, unless the batch has one already. */
export const batchFirst: Source = (call) => {
  const mode = readingOf(call)?.batch && call.runtime.graphql.proxyMode;
  return mode === 'capture' || mode === 'refresh'
    ? andThen(files(call), (own) => (own ? undefined : matchOf(call)))
    : undefined;
};

/** After the files, as one for the endpoint's URL sees the whole batch. With no mock for any part, so does the proxy. */
export const batch: Source = (call) => {
  const reading = readingOf(call);
  if (!reading?.batch) return undefined;
  const { createsFiles, proxyMode } = call.runtime.graphql;
  const makesFiles = createsFiles || proxyMode === 'record';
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
        const { outgoing, end } = await call.runtime.graphql.askInside(Array.isArray(part) ? null : part);
        end();
        replies.push(outgoing);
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
