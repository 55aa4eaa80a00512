import { ClientRequest, createServer, type IncomingMessage, type RequestListener } from 'node:http';
import type { Socket } from 'node:net';
import { FetchResponse } from '@mswjs/interceptors';
import { socketPair } from './socket-pair';

// Interception wraps the exported class, but not the one that its prototype names.
const UncaughtRequest = ClientRequest.prototype.constructor as typeof ClientRequest;

/** Sends a request to a listener as real HTTP, with no port, so that faults and streams behave as on a wire. */
export function callInMemory(
  request: Request,
  body: Buffer | undefined,
  signal: AbortSignal,
  listener: RequestListener,
): Promise<IncomingMessage> {
  const { protocol, host, pathname, search } = new URL(request.url);
  const [client, server] = socketPair(protocol === 'https:');
  const headers: Record<string, string> = { ...Object.fromEntries(request.headers), host, connection: 'close' };
  for (const name of ['expect', 'transfer-encoding', 'content-length']) delete headers[name];
  if (body) headers['content-length'] = String(body.length);
  createServer(listener).emit('connection', server);
  return new Promise((resolve, reject) => {
    const options = { method: request.method, path: pathname + search, headers };
    const call = new UncaughtRequest({ ...options, createConnection: () => client as Socket });
    let reply: IncomingMessage | undefined;
    const abort = (): void => void (reply ?? call).destroy(signal.reason);
    signal.addEventListener('abort', abort);
    call.once('close', () => signal.removeEventListener('abort', abort));
    call.on('error', reject).end(body);
    call.once('response', (response) => {
      reply = response;
      resolve(response);
    });
  });
}

export function webResponse(reply: IncomingMessage): Response {
  const chunks = reply[Symbol.asyncIterator]();
  const body = new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void reply.destroy(),
  });
  const headers = FetchResponse.parseRawHeaders(reply.rawHeaders);
  return new FetchResponse(body, { status: reply.statusCode, statusText: reply.statusMessage, headers });
}
