// What an operation's file or rule gives, as the result that its client asked for.

import type { Call } from '../../../core/call';
import { PrivateError, UserError } from '../../../core/errors';
import { typedForClient, wantsResultType } from '../../../core/graphql/reply-type';
import { isResult, NO_RESULT } from '../../../core/graphql/result';
import { parseJson } from '../../../core/json';
import type { Outcome } from '../../../core/outcome';
import { type Body, jsonBody, type Outgoing } from '../../../core/reply/outgoing';
import { isJsonType, textIn } from '../../../core/rules/media-types';
import type { Completed } from '../../../graphql/complete';
import { loadGraphql } from '../../../graphql/load';
import type { Prepared } from '../../../graphql/prepare';
import { contextOf } from '../../context';
import { entryOf } from '../../layers/journal';
import type { Reading } from './reading';

interface Made {
  body: Body;
  mistakes: string[];
}

const REMEMBERED_RESULTS = 200;
const REMEMBERED_BYTES = 16 * 1024 * 1024;

/** A file's body is the same object until the file changes, so the same question gets the same bytes with no work. */
let made = new WeakMap<Body, WeakMap<object, Map<string, Made>>>();
let madeBytes = 0;

export function asResult(call: Call, { prepared, asked }: Reading, outgoing: Outgoing, { by }: Outcome): Outgoing {
  const { head, body } = outgoing;
  const isJsonText = body.bytes !== undefined && isJsonType(head.type ?? body.type);
  // A subscription's events are completed one by one, and an error page is meant to be no result.
  if (asked?.kind === 'subscription' || !isJsonText || (head.status ?? 200) >= 300) return outgoing;
  const make = (): Made => {
    const given = parseJson(textIn(body.bytes ?? '') || '{}');
    if (head.isRecorded && !isResult(given)) return { body, mistakes: [] };
    const { result, mistakes } = resultOf(call, prepared, given, by?.source);
    return { body: prepared?.schema ? { ...jsonBody(result), usual: {} } : body, mistakes };
  };
  try {
    const { body: whole, mistakes } = body.usual && prepared ? remembered(body, prepared, make) : make();
    if (mistakes.length === 0) return typedForClient(call.request, { head, body: whole });
    const entry = entryOf(contextOf(call));
    if (entry) entry.violations = mistakes;
    return typedForClient(call.request, { head: { ...head, remark: { text: mistakes[0] } }, body: whole });
  } catch (error) {
    if (!(error instanceof UserError) || error.status !== 400) throw error;
    const errors = [{ message: error.message, extensions: { code: 'QUERY_TOO_COMPLEX' } }];
    const status = wantsResultType(call.request) ? 400 : 200;
    return typedForClient(call.request, {
      head: { status, remark: { text: error.message } },
      body: jsonBody({ errors }),
    });
  }
}

export function resultOf(
  { settings }: Call,
  prepared: Prepared | undefined,
  given: unknown,
  source = 'its mock',
): Completed {
  if (!isResult(given)) throw new PrivateError(`${source}: ${NO_RESULT}`, 500);
  return prepared?.schema ? loadGraphql().complete(prepared, given, settings.limits) : { result: given, mistakes: [] };
}

function remembered(body: Body, { operation, schema, spelt: key }: Prepared, make: () => Made): Made {
  if (madeBytes > REMEMBERED_BYTES) [made, madeBytes] = [new WeakMap(), 0];
  const byOperation = made.get(body) ?? made.set(body, new WeakMap()).get(body);
  const byVariables = byOperation?.get(operation) ?? new Map<string, Made>();

  let result = byVariables.get(key);
  if (result) return result;
  result = make();
  if (byVariables.size >= REMEMBERED_RESULTS) byVariables.clear();
  byOperation?.set(operation, byVariables.set(key, result));
  madeBytes += key.length + (schema ? (result.body.bytes?.length ?? 0) : 0);
  return result;
}
