import { FetchResponse } from '@mswjs/interceptors';
import { isHttpError, ScopeError, UserError } from '../../core/errors';
import { stringifyJson } from '../../core/json';
import type { Outcome } from '../../core/outcome';
import { DEFAULT_SCOPE } from '../../core/scope/scope';
import { FileError } from '../../files/errors';
import type { Arrival } from '../../pipeline/context';
import type { Engine } from '../../pipeline/engine';
import { inMemory } from '../memory';
import type { Settings } from './settings';

export interface CallTarget {
  engine: Engine;
  scopeId: string;
}

/** `broken` is the error of a connection, which each kind of client reports in its own way. */
export type Result =
  { response: Response; closed: Promise<unknown> } | { error: unknown } | { broken: unknown } | 'passthrough';

/** Takes a caught call through the pipeline. */
export async function answerCall(
  request: Request,
  { engine, scopeId }: CallTarget,
  unmatched: Settings['unmatched'],
  signal: AbortSignal,
): Promise<Result> {
  // A copy, since the real call may yet need the body.
  const body = request.body ? Buffer.from(await request.clone().arrayBuffer()) : undefined;
  signal.throwIfAborted();
  const { protocol, host, pathname, search } = new URL(request.url);
  const headers: Record<string, string> = { ...Object.fromEntries(request.headers), host };
  for (const name of ['expect', 'transfer-encoding', 'content-length']) delete headers[name];
  const sent = { method: request.method, url: pathname + search, headers, body, isSecure: protocol === 'https:' };
  return new Promise((resolve, reject) => {
    let outcome: Outcome | undefined;
    let stream: ReadableStreamDefaultController | undefined;
    const { req, res, resume } = inMemory(sent, {
      head(status, statusText, rawHeaders) {
        const error = outcome && rejectionOf(outcome, status, request);
        if (error) return resolve(error);
        const start = (controller: ReadableStreamDefaultController): void => {
          stream = controller;
        };
        const chunks = new ReadableStream({ start, pull: () => resume(), cancel: () => leave() });
        resolve({
          response: new FetchResponse(chunks, {
            status,
            statusText,
            headers: FetchResponse.parseRawHeaders(rawHeaders),
          }),
          closed,
        });
      },
      data(chunk) {
        stream?.enqueue(chunk);
        return Number(stream?.desiredSize ?? 1) > 0;
      },
      end: () => stream?.close(),
      fail: (broken) => (stream ? stream.error(broken) : resolve({ broken })),
    });
    const closed = new Promise((done) => res.once('close', done));
    const leave = (): void => {
      stream = undefined;
      res.destroy();
    };
    signal.addEventListener('abort', () => {
      reject(signal.reason);
      stream?.error(signal.reason);
      leave();
    });
    const arrival: Arrival = {
      // In the default scope, a call may still name another by its header.
      scopeId: scopeId === DEFAULT_SCOPE ? undefined : scopeId,
      isOwn: true,
      createsFiles: false,
      ownRoutes: unmatched !== 'passthrough',
      // With CORS on, any OPTIONS would get a 204 and never count as a miss.
      cors: headers.origin !== undefined,
      unmatched: unmatched === 'passthrough' ? 'next' : unmatched === 'error' ? undefined : unmatched,
      onOutcome: (latest) => (outcome = latest),
    };
    void engine.handle(req, res, arrival).then(({ kind }) => {
      if (kind !== 'passed') return;
      resolve('passthrough');
      leave();
    });
  });
}

/** In process, a miss and a broken mock reject the call, where a port could only send a status. */
function rejectionOf(outcome: Outcome, status: number, { method, url }: Request): { error: unknown } | undefined {
  if (outcome.kind === 'missed' && status === 404) {
    const message = `mihawk caught ${method} ${url} and has ${outcome.by?.note}. Add a file or a rule for it, or set "unmatched".`;
    return {
      error: Object.assign(new Error(`${message}\n${stringifyJson(outcome.explanation, 2)}`), {
        code: 'MIHAWK_UNMATCHED',
      }),
    };
  }
  if (outcome.kind !== 'failed') return undefined;
  const { error } = outcome;
  if (error instanceof FileError) return { error: error.cause ?? error };
  // An error that stands for a status, as that of `ctx.throw(401)`, is a reply like any other.
  return isHttpError(error) || (error instanceof UserError && !(error instanceof ScopeError)) ? undefined : { error };
}
