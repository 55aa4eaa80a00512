import type { IncomingMessage, ServerResponse } from 'node:http';
import { types } from 'node:util';
import { codeOf, messageOf, UserError } from '../../core/errors';
import type { Arrival } from '../../pipeline/context';
import { SCOPE_ERROR } from '../calls/target';
import type { Caught } from './catcher';

/** What was thrown, by the error that takes it through the client. */
const thrown = new WeakMap<object, unknown>();
let lastLogged = '';

/** A client needs an error of its own realm, and may change it. */
export function carried(value: unknown): Error {
  const error =
    types.isNativeError(value) && value instanceof Error
      ? value
      : Object.assign(new Error(messageOf(value), { cause: value }), { code: codeOf(value) });
  thrown.set(error, value);
  return error;
}

/** `fetch` hides every error behind "fetch failed". Ours are given as they are. */
export function uncovered(error: unknown): unknown {
  const { cause } = Object(error);
  return thrown.has(cause) ? thrown.get(cause) : error;
}

/** Takes a caught call to its target. Resolves to true if the real call is to be made. */
export async function answerCall(
  { target, scopeId, settings: { unmatched }, underWay }: Caught,
  req: IncomingMessage,
  res: ServerResponse,
  fail: (error: Error) => void,
): Promise<boolean> {
  const reject = (error: unknown): void => {
    // The app may well catch this and show something else, and its test would then fail for no visible reason.
    if (scopeId && (error instanceof UserError || codeOf(error) === SCOPE_ERROR) && lastLogged !== messageOf(error)) {
      lastLogged = messageOf(error);
      console.error(`mihawk: ${lastLogged}`);
    }
    fail(carried(error));
  };
  const arrival: Arrival = {
    isOwn: true,
    createsFiles: false,
    ownRoutes: unmatched !== 'passthrough',
    // With CORS on, any OPTIONS would get a 204 and never count as a miss.
    cors: req.method !== 'OPTIONS' || req.headers.origin !== undefined,
    unmatched: unmatched === 'passthrough' ? 'next' : unmatched === 'error' ? undefined : unmatched,
  };
  underWay.add(fail);
  res.once('close', () => underWay.delete(fail));
  const result = await target.answer({ req, res, arrival, reject, fail }, scopeId).catch(reject);
  return result === 'passed' && !res.destroyed;
}
