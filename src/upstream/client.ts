import * as http from 'node:http';
import type { Readable } from 'node:stream';
import { codeOf, messageOf, UserError } from '../files/errors';
import type { HeaderMap } from '../reply/outgoing';
import type { Destination, Plan } from './plan';

export interface UpstreamCall {
  method: string;
  destination: Destination;
  headers: HeaderMap;
  /** Called for each attempt. */
  body?: () => Readable;
  /** Our own response. When it closes early, so does the call. */
  client: http.ServerResponse;
  onConnect?(): void;
}

const DEFAULT_TIMEOUT_MS = 30_000;
const CERTIFICATE_ERROR = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;

/** Calls to real servers, over kept-alive connections. */
export class UpstreamClient {
  /** Marks our own requests, so that one which comes back to us is noticed. */
  readonly via = `1.1 mihawk-${Math.random().toString(36).slice(2, 10)}`;
  private readonly agents = new Map<string, http.Agent>();

  /** Resolves at the reply's head. A failure before that is a 502 or a 504 that names the target. */
  send(plan: Plan, call: UpstreamCall, mayRetry = true): Promise<http.IncomingMessage> {
    const { method, headers, client } = call;
    const { origin } = call.destination;
    const timeout = plan.timeout ?? DEFAULT_TIMEOUT_MS;
    return new Promise((resolve, reject) => {
      const request = this.open(plan, call.destination, method, headers);
      const giveUp = (): void => {
        request.destroy(
          new UserError(
            `${origin.origin} did not answer within ${timeout} ms. Raise the proxy's "timeout" to wait longer.`,
            504,
          ),
        );
      };
      const timer = timeout > 0 ? setTimeout(giveUp, timeout) : undefined;
      let reply: http.IncomingMessage | undefined;
      const abandon = (): void => void (reply?.complete ? reply.resume() : request.destroy());
      if (client.closed) abandon();
      else client.on('close', abandon);
      request.on('response', (response) => {
        reply = response;
        // A stream may stay silent for as long as it likes.
        clearTimeout(timer);
        resolve(response);
      });

      request.on('error', (error) => {
        clearTimeout(timer);
        // The target closed an idle connection just as we used it.
        const isStale = request.reusedSocket && codeOf(error) === 'ECONNRESET' && !reply && !client.closed;
        if (isStale && mayRetry && !call.body && /^(GET|HEAD|OPTIONS)$/.test(method))
          resolve(this.send(plan, call, false));
        else reject(error instanceof UserError ? error : unreachable(origin, error));
      });
      if (call.onConnect)
        request.once('socket', (socket) =>
          socket.connecting ? socket.once('connect', call.onConnect as () => void) : call.onConnect?.(),
        );
      const body = call.body?.();
      // The wait begins once the upload stalls or ends.
      body?.on('data', () => reply ?? timer?.refresh());
      if (body) body.pipe(request);
      else request.end();
    });
  }

  open({ insecure }: Plan, { origin, path }: Destination, method: string, headers: HeaderMap): http.ClientRequest {
    const transport = origin.protocol === 'https:' ? (require('node:https') as unknown as typeof http) : http;
    const key = origin.protocol + insecure;
    const agent =
      this.agents.get(key) ?? new transport.Agent({ keepAlive: true, ...(insecure && { rejectUnauthorized: false }) });
    this.agents.set(key, agent);
    const host = origin.hostname.replace(/^\[|\]$/g, '');
    return transport.request({
      host,
      port: origin.port,
      path,
      method,
      headers,
      agent,
      maxHeaderSize: 128 * 1024,
    });
  }

  close(): void {
    for (const agent of this.agents.values()) agent.destroy();
  }
}

export function unreachable(origin: URL, error: unknown): UserError {
  const advice = CERTIFICATE_ERROR.test(codeOf(error) ?? '')
    ? ' For a self-signed certificate, set "insecure": true on the proxy.'
    : '';
  return new UserError(`Cannot reach ${origin.origin}: ${messageOf(error)}.${advice}`, 502, { cause: error });
}
