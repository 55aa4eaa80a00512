// What an operation's file or rule gives, as the result that its client asked for.

import type { Call } from '../call';
import { PrivateError, UserError } from '../errors';
import { parseJson } from '../json';
import type { Outcome } from '../outcome';
import { type Body, jsonBody, NO_BODY, type Outgoing } from '../reply/outgoing';
import { isJsonType, textIn } from '../rules/media-types';
import type { Asked } from '../rules/types';
import type { Reading } from './reading';
import { typedForClient, wantsResultType } from './reply-type';
import { type Completed, isResult, NO_RESULT } from './result';
import type { Checked } from './runtime';

interface Made {
  body: Body;
  mistakes: string[];
}

const REMEMBERED_RESULTS = 200;
const REMEMBERED_BYTES = 16 * 1024 * 1024;

/** A file's body is the same object until the file changes, so the same question gets the same bytes with no work. */
let made = new WeakMap<Body, WeakMap<object, Map<string, Made>>>();
let madeBytes = 0;

export function asResult(call: Call, { checked, asked }: Reading, outgoing: Outgoing, { by }: Outcome): Outgoing {
  const { head, body } = outgoing;
  // A meta or a rule may give only a delay.
  const isBare = body === NO_BODY && !head.fault && head.status !== 204;
  const isJsonText = isBare || (body.bytes !== undefined && isJsonType(head.type ?? body.type));
  // A subscription's events are completed one by one, and an error page is meant to be no result.
  if (asked?.kind === 'subscription' || !isJsonText || (head.status ?? 200) >= 300) return outgoing;
  if (isBare && !asked?.complete) throw new PrivateError(`${by?.source} gives no body, and ${NO_RESULT}`, 500);
  const make = (): Made => {
    const given = parseJson(textIn(body.bytes ?? '') || '{}');
    if (head.isRecorded && !isResult(given)) return { body, mistakes: [] };
    const { result, mistakes } = resultOf(asked, given, by?.source);
    return { body: asked?.complete ? { ...jsonBody(result), usual: {} } : body, mistakes };
  };
  try {
    const { body: whole, mistakes } = body.usual && checked ? remembered(body, checked, make) : make();
    if (mistakes.length === 0) return typedForClient(call.request, { head, body: whole });
    call.runtime.graphql.noteViolations(mistakes);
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

export function resultOf(asked: Asked | undefined, given: unknown, source = 'its mock'): Completed {
  if (!isResult(given)) throw new PrivateError(`${source}: ${NO_RESULT}`, 500);
  return asked?.complete?.(given) ?? { result: given, mistakes: [] };
}

function remembered(body: Body, { key: operation, complete, spelt: key }: Checked, make: () => Made): Made {
  if (madeBytes > REMEMBERED_BYTES) [made, madeBytes] = [new WeakMap(), 0];
  const byOperation = made.get(body) ?? made.set(body, new WeakMap()).get(body);
  const byVariables = byOperation?.get(operation) ?? new Map<string, Made>();

  let result = byVariables.get(key);
  if (result) return result;
  result = make();
  if (byVariables.size >= REMEMBERED_RESULTS) byVariables.clear();
  byOperation?.set(operation, byVariables.set(key, result));
  madeBytes += key.length + (complete ? (result.body.bytes?.length ?? 0) : 0);
  return result;
}
