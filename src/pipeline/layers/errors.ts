import { originsAdvice } from '../../config/origins';
import { isHttpError, messageOf, PrivateError, UserError } from '../../core/errors';
import { errorReply } from '../../core/graphql/failures';
import type { Outcome } from '../../core/outcome';
import { outgoingOf } from '../../core/outcome';
import type { Outgoing } from '../../core/reply/outgoing';
import type { HeaderMap } from '../../core/rules/types';
import { displayPath, FileError } from '../../files/errors';
import { elapsed } from '../../node/clock';
import type { Layer, MockContext } from '../context';
import { visitOf } from '../context';
import { respond } from '../respond';
import { endOfTurn } from '../turn';
import { strangerOf } from './forward';
import { noteEnd } from './journal';
import { leaveScope } from './scope';

/** Sends the outcome of the inner layers. Anything thrown becomes an error reply, never a 200. */
export const errors: Layer = async (ctx, next) => {
  let outcome: Outcome | undefined;
  try {
    const found = next();
    outcome = found instanceof Promise ? await found : found;
    if (outcome.kind === 'failed') throw outcome.error;
    await endOfTurn();
    const sending = respond(ctx, outcome, outgoingOf(outcome));
    if (sending) await sending;
  } catch (error) {
    if (outcome) outgoingOf(outcome)?.body.stream?.destroy();
    outcome = { kind: 'failed', by: outcome?.by, error };
    await endOfTurn();
    await respondWithError(ctx, outcome, error);
  }
  const duration = elapsed() - visitOf(ctx).startedAt;
  leaveScope(ctx, duration);
  noteEnd(ctx, outcome, duration);
  return outcome;
};

async function respondWithError(ctx: MockContext, outcome: Outcome, error: unknown): Promise<void> {
  const { res } = ctx;
  // Only a broken connection can still tell the client that the body is not whole.
  if (res.headersSent) return void res.destroy();
  // A host's own headers, such as CORS, are needed on an error too.
  const { isOverlay } = visitOf(ctx).arrival;
  for (const name of res.getHeaderNames()) if (!isOverlay || name.startsWith('content-')) res.removeHeader(name);
  if (res.req.httpVersionMajor < 2) res.statusMessage = '';
  ctx.respond = true;
  try {
    await respond(ctx, outcome, failureOf(ctx, error));
  } catch {
    res.destroy();
  }
}

export function failureOf(ctx: MockContext, error: unknown): Outgoing {
  const stranger = strangerOf(ctx);
  const saying = (status: number, said: { error: string; [more: string]: unknown }, headers?: HeaderMap): Outgoing =>
    errorReply(ctx.request, status, said, headers);
  const status = error instanceof UserError || isHttpError(error) ? error.status : 500;
  // What is wrong with the request itself, and what a mock throws on purpose, is for any page.
  if (stranger && !isHttpError(error) && (status >= 500 || error instanceof PrivateError))
    return saying(status, { error: `The mock failed, and its log says why. ${originsAdvice(stranger)}` });
  const message = messageOf(error);
  if (error instanceof FileError) {
    return saying(500, { error: message, file: displayPath(error.file), line: error.line, column: error.column });
  }
  if (error instanceof UserError) return saying(error.status, { error: message });
  if (!isHttpError(error)) return saying(500, { error: message });
  const headers = Object.entries(error.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
  return saying(error.status, { error: message }, Object.fromEntries(headers));
}
