// What answers a call that was caught on its way to somewhere else.

import type { IncomingMessage, ServerResponse } from 'node:http';
import { isHttpError, ScopeError, UserError } from '../../core/errors';
import { stringifyJson } from '../../core/json';
import type { Outcome } from '../../core/outcome';
import { DEFAULT_SCOPE } from '../../core/scope/scope';
import { FileError } from '../../files/errors';
import type { Arrival } from '../../pipeline/context';
import type { Engine } from '../../pipeline/engine';

export interface Exchange {
  req: IncomingMessage;
  res: ServerResponse;
  /** How the call would arrive at the engine. */
  arrival: Arrival;
  /** The body, where `req` must not be read. */
  body?: Buffer;
  /** Tells the caller of an error in place of a reply. Without it, the caller gets the status that a port sends. */
  reject?(error: unknown): void;
  /** Breaks the connection with one of the network's own errors. */
  fail(error: Error): void;
}

export interface CallTarget {
  /** Resolves when the reply is over, or to `passed` with nothing written. Without an id it is the target's scope. */
  answer(exchange: Exchange, scopeId?: string): Promise<'passed' | 'answered'>;
}

export function localTarget(engine: Engine, ownId: string = DEFAULT_SCOPE): CallTarget {
  return {
    async answer({ req, res, arrival, reject }, scopeId = ownId) {
      let outcome: Outcome | undefined;
      const { writeHead } = res;
      // Only now has the journal noted the reply, which the caller may ask for at once.
      const judgingFirst = (status: number, ...rest: unknown[]): ServerResponse => {
        const rejection = reject && outcome && rejectionOf(outcome, status, req);
        if (rejection) reject(rejection.error);
        return Reflect.apply(writeHead, res, [status, ...rest]);
      };
      // Written in place, V8 would take the function for long-lived, and keep its request with it.
      res.writeHead = judgingFirst;
      const own: Arrival = {
        // In the default scope, a call may still name another by its header.
        scopeId: scopeId === DEFAULT_SCOPE ? undefined : scopeId,
        onOutcome: (latest) => (outcome = latest),
      };
      const { kind } = await engine.handle(req, res, Object.assign({}, arrival, own));
      res.writeHead = writeHead;
      return kind === 'passed' ? 'passed' : 'answered';
    },
  };
}

export function isSecure({ socket }: IncomingMessage): boolean {
  return (socket as { encrypted?: boolean }).encrypted === true;
}

/** A miss and a broken mock reject a caught call, where a port could only send a status. */
function rejectionOf(outcome: Outcome, status: number, req: IncomingMessage): { error: unknown } | undefined {
  if (outcome.kind === 'missed' && status === 404) {
    const call = `${req.method} ${isSecure(req) ? 'https' : 'http'}://${req.headers.host}${req.url}`;
    const message = `mihawk caught ${call} and has ${outcome.by?.note}. Add a file or a rule for it, or set "unmatched".`;
    return {
      error: Object.assign(new Error(`${message}\n${stringifyJson(outcome.explanation, 2)}`), {
        code: 'MIHAWK_UNMATCHED',
      }),
    };
  }
  if (outcome.kind !== 'failed') return undefined;
  const { error } = outcome;
  if (error instanceof FileError) return { error: error.cause ?? error };
  if (error instanceof ScopeError) return { error };
  // An error that stands for a status, as that of `ctx.throw(401)`, is a reply like any other.
  return isHttpError(error) || error instanceof UserError ? undefined : { error };
}
