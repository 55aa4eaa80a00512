import type { IncomingMessage, ServerResponse } from 'node:http';
import { codeOf, UserError } from '../../core/errors';
import { stringifyJson } from '../../core/json';
import type { Arrival } from '../../pipeline/context';
import type { Engine } from '../../pipeline/engine';
import { bodyOf } from '../../pipeline/request-body';
import { breakConnection } from '../../reply/faults';
import type { Followed } from './following';

/** Takes a host's request to the server that holds its scope. Resolves to false, with the request intact, on a miss. */
export async function answerFromHome(
  engine: Engine,
  { id, home }: Required<Followed>,
  req: IncomingMessage,
  res: ServerResponse,
  { unmatched, trigger, base, parsed }: Arrival,
): Promise<boolean> {
  const status = res.statusCode;
  try {
    // The host may yet need the body, and this puts it back.
    const ctx = engine.begin(req, res, { isOverlay: true, parsed });
    res.statusCode = status;
    const body = await bodyOf(ctx).read(engine.config.limits.uploadBytes, 'uploadBytes');
    const arrival = { unmatched, trigger, base, ownRoutes: false, cors: Boolean(engine.config.cors) };
    const fail = (error: Error): void => breakConnection(res, codeOf(error)?.startsWith('HPE_') ? 'garbage' : 'reset');
    return (await home.answer({ req, res, arrival, body, fail }, id)) === 'answered';
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    console.error(`mihawk: ${error.message}`);
    res.writeHead(error.status, { 'content-type': 'application/json' }).end(stringifyJson({ error: error.message }));
    return true;
  }
}
