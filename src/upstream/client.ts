import type { ServerResponse } from 'node:http';
import { type Duplex, PassThrough, Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { codeOf, messageOf, UserError } from '../core/errors';
import { isLoopback } from '../core/rules/loopback';
import type { HeaderMap } from '../core/rules/types';
import { clearTimeout, setTimeout } from '../node/clock';
import { PATIENTLY } from '../node/connecting';
import { forReal } from '../node/for-real';
import { skipContinue } from './continue';
import type { Destination, Plan } from './plan';

export interface UpstreamCall {
  method: string;
  destination: Destination;
  headers: HeaderMap;
  body?: Readable;
  /** Our own response. When it closes early, so does the call. */
  client: ServerResponse;
  onConnect?(): void;
  isHandshake?: boolean;
}

const DEFAULT_TIMEOUT_MS = 30_000;
const CERTIFICATE_ERROR = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;
const HIGH_WATER_BYTES = 256 * 1024;

/** A reply from its head on. A small one usually arrives whole, and then needs none of a stream's machinery. */
export class UpstreamReply {
  private chunks: Buffer[] = [];
  private hasEnded = false;
  private failure: Error | undefined;
  private live: Readable | undefined;

  constructor(
    readonly status: number,
    readonly headers: HeaderMap,
    private readonly controller: Dispatcher.DispatchController,
    /** The connection, where the target has switched protocols. */
    readonly socket?: Duplex,
  ) {}

  /** The body, if all of it is here. */
  whole(): Buffer | undefined {
    return this.hasEnded ? (this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks)) : undefined;
  }

  stream(): Readable {
    const stream = new Readable({ highWaterMark: HIGH_WATER_BYTES, read: () => this.controller.resume() });
    this.live = stream.on('error', () => {});
    for (const chunk of this.chunks.splice(0)) stream.push(chunk);
    if (this.failure) stream.destroy(this.failure);
    else if (this.hasEnded) stream.push(null);
    return stream;
  }

  receive(chunk: Buffer): void {
    if (!this.live) this.chunks.push(chunk);
    else if (!this.live.push(chunk)) this.controller.pause();
  }

  end(failure?: Error): void {
    this.failure = failure;
    this.hasEnded = !failure;
    if (failure) this.live?.destroy(failure);
    else this.live?.push(null);
  }
}

/** Calls to real servers, over kept-alive connections. */
export class UpstreamClient {
  /** Marks our own requests, so that one which comes back to us is noticed. */
  readonly via = `1.1 mihawk-${Math.random().toString(36).slice(2, 10)}`;
  private readonly agents = new Map<string, Dispatcher>();

  /** Resolves at the reply's head. A failure before that is a 502 or a 504 that names the target. */
  send(plan: Plan, call: UpstreamCall, mayRetry = true): Promise<UpstreamReply> {
    const { method, headers, client, body } = call;
    const { origin, path } = call.destination;
    const timeout = plan.timeout ?? DEFAULT_TIMEOUT_MS;
    return new Promise((resolve, reject) => {
      let controller: Dispatcher.DispatchController | undefined;
      let reply: UpstreamReply | undefined;
      let stopped: Error | undefined;
      let isOver = false;
      const stop = (reason: Error): void => {
        stopped = reason;
        clearTimeout(timer);
        reject(reason);
        controller?.abort(reason);
      };
      const giveUp = (): void =>
        stop(
          new UserError(
            `${origin.origin} did not answer within ${timeout} ms. Raise the proxy's "timeout" to wait longer.`,
            504,
          ),
        );
      const timer = timeout > 0 ? setTimeout(giveUp, timeout) : undefined;
      const abandon = (): void => void (isOver || stop(new UserError('The client left.')));
      if (client.closed) return abandon();
      client.on('close', abandon);
      // The wait begins once the upload stalls or ends. undici destroys a body that fails, so it gets a copy.
      const upload = body
        ?.on('data', () => reply ?? timer?.refresh())
        .pipe(new PassThrough().on('error', () => body.resume()));
      this.dispatch(
        plan,
        {
          origin: origin.origin,
          path,
          method,
          headers,
          body: upload,
          upgrade: call.isHandshake ? 'websocket' : undefined,
        },
        {
          onRequestStart(given) {
            controller = given;
            if (stopped) given.abort(stopped);
            else call.onConnect?.();
          },
          onRequestUpgrade(given, status, replyHeaders, socket) {
            isOver = true;
            clearTimeout(timer);
            resolve(new UpstreamReply(status, replyHeaders as HeaderMap, given, socket));
          },
          onResponseStart(given, status, replyHeaders) {
            if (status < 200) return;
            // A stream may stay silent for as long as it likes.
            clearTimeout(timer);
            reply = new UpstreamReply(status, replyHeaders as HeaderMap, given);
            resolve(reply);
          },
          onResponseData: (_controller, chunk) => reply?.receive(chunk),
          onResponseEnd() {
            isOver = true;
            reply?.end();
          },
          onResponseError: (_controller, error) => {
            isOver = true;
            clearTimeout(timer);
            // The target may have closed an idle connection just as we used it.
            const isStale = /^(UND_ERR_SOCKET|ECONNRESET)$/.test(codeOf(error) ?? '') && !stopped && !body;
            if (reply) reply.end(new UserError(`${origin.origin} broke off its reply: ${messageOf(error)}.`, 502));
            else if (isStale && mayRetry && /^(GET|HEAD|OPTIONS)$/.test(method)) resolve(this.send(plan, call, false));
            else reject(unreachable(origin, error));
          },
        },
      );
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.agents.values()].map((agent) => agent.destroy()));
  }

  private dispatch(plan: Plan, options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): void {
    forReal(() => this.agentFor(plan).dispatch(options, handler));
  }

  private agentFor({ insecure = false, envProxy = false }: Plan): Dispatcher {
    const kind = `${insecure} ${envProxy}`;
    let agent = this.agents.get(kind);
    if (!agent) {
      // undici makes itself the dispatcher of this process's fetch() unless Node's own is there first, as this makes it.
      void globalThis.Response;
      const { Agent, EnvHttpProxyAgent, buildConnector }: typeof import('undici') = require('undici');
      const tls = { rejectUnauthorized: !insecure, autoSelectFamily: true };
      const [open, openHere] = [buildConnector(tls), buildConnector({ ...tls, ...PATIENTLY })];
      const connect: typeof open = (options, done) =>
        (isLoopback(options.hostname) ? openHere : open)(options, (...result) => {
          if (result[1]) skipContinue(result[1]);
          done(...result);
        });
      const options = { connect, headersTimeout: 0, bodyTimeout: 0, maxHeaderSize: 128 * 1024 };
      agent = envProxy
        ? new EnvHttpProxyAgent({ ...options, requestTls: tls, proxyTunnel: false })
        : new Agent(options);
      this.agents.set(kind, agent);
    }
    return agent;
  }
}

export function unreachable(origin: URL, error: unknown): UserError {
  const advice = CERTIFICATE_ERROR.test(codeOf(error) ?? '')
    ? ' For a self-signed certificate, set "insecure": true on the proxy.'
    : '';
  return new UserError(`Cannot reach ${origin.origin}: ${messageOf(error)}.${advice}`, 502, { cause: error });
}
