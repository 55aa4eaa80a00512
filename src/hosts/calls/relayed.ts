// Answers a call that a mihawk in another process has caught. `remote.ts` is the other end.

import type { IncomingMessage, ServerResponse } from 'node:http';
import { RELAYED_HEADER } from '../../control/paths';
import { messageOf } from '../../core/errors';
import { isJson, parseJson, stringifyJson } from '../../core/json';
import { decodeLeniently } from '../../core/rules/url-path';
import type { Arrival } from '../../pipeline/context';
import { UNMATCHED } from '../../pipeline/context';
import type { Engine } from '../../pipeline/engine';
import type { Relayed } from './remote';
import { OUTCOME_HEADER } from './remote';
import { localTarget } from './target';

const LONGEST_MESSAGE = 8000;

export async function answerRelayed(
  engine: Engine,
  req: IncomingMessage,
  res: ServerResponse,
  scopeId: string | undefined,
): Promise<void> {
  const text = decodeLeniently(String(req.headers[RELAYED_HEADER]));
  const { isSecure, rejects, arrival }: Partial<Relayed> = Object(isJson(text) && parseJson(text));
  // The journal and the mocks see the call as its client made it.
  delete req.headers[RELAYED_HEADER];
  req.rawHeaders.splice(req.rawHeaders.indexOf(RELAYED_HEADER), 2);
  Object.assign(req.socket, { encrypted: isSecure === true });
  const reject = (error: unknown): void => {
    const { name, code } = Object(error);
    const told = { name, code, message: messageOf(error).slice(0, LONGEST_MESSAGE) };
    res.setHeader(OUTCOME_HEADER, encodeURIComponent(stringifyJson(told)));
  };
  const result = await localTarget(engine, scopeId).answer({
    req,
    res,
    arrival: checked(Object(arrival)),
    reject: rejects ? reject : undefined,
    fail: () => res.destroy(),
  });
  if (result === 'passed') res.writeHead(404, { [OUTCOME_HEADER]: 'passed' }).end();
}

/** Anyone who reaches the port can send this, so it takes nothing that names a file or a host. */
function checked({ unmatched, cors, isOwn, trigger, base, ownRoutes }: Arrival): Arrival {
  return {
    unmatched: UNMATCHED.find((known) => known === unmatched),
    cors: cors === false ? false : undefined,
    ownRoutes: ownRoutes === false ? false : undefined,
    isOwn: isOwn === true,
    trigger: typeof trigger === 'string' && /^[\w-]+$/.test(trigger) ? trigger : undefined,
    base: typeof base === 'string' ? base : undefined,
    createsFiles: false,
  };
}
