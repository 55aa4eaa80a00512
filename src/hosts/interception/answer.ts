import type { IncomingMessage, ServerResponse } from 'node:http';
import { types } from 'node:util';
import { codeOf, messageOf } from '../../core/errors';
import { isMockablePath, splitUrl } from '../../core/rules/url-path';
import type { Arrival } from '../../pipeline/context';
import type { Caught, UnderWay } from './catcher';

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
  { target, scopeId, settings: { unmatched }, underWay, logs }: Caught,
  req: IncomingMessage,
  res: ServerResponse,
  { fail, abandon }: Omit<UnderWay, 'name'>,
): Promise<boolean> {
  if (unmatched === 'passthrough' && !isMockablePath(splitUrl(req.url as string).path)) return true;
  const reject = (error: unknown): void => {
    const [line] = messageOf(error).split('\n');
    if (logs && line !== lastLogged) console.error(`mihawk: ${line}`);
    if (logs) lastLogged = line as string;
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
  const call = { name: `${req.method} ${req.headers.host}${req.url}`, fail, abandon };
  underWay.add(call);
  res.once('close', () => underWay.delete(call));
  const result = await target.answer({ req, res, arrival, reject, fail }, scopeId).catch(reject);
  return result === 'passed' && !res.destroyed;
}
