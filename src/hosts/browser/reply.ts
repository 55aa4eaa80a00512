// From an outcome's reply to the status, headers and bytes that a client of the page gets, in their time.

import { movedFrom, relinkedHeaders, relinkedJson } from '../../core/reply/links';
import { delayOf, type Outgoing } from '../../core/reply/outgoing';
import { EVENT_STREAM_TYPE, isJsonType, textIn } from '../../core/rules/media-types';
import type { HeaderMap } from '../../core/rules/types';
import { canonicalPath } from '../../core/rules/url-path';
import type { Connection } from '../../core/scope/connection';
import { formatEvent, formatMessage } from '../../formats/event-stream';
import { nextTurn, wait } from '../../node/clock';
import { playedAfter } from '../../streams/event-file';
import type { Exchange } from './exchange';
import { untilAborted } from './stand-ins/clock';

export interface PageReply {
  status: number;
  headers: HeaderMap;
  body: ReadableStream<Uint8Array> | null;
}

type Chunks = AsyncIterable<unknown> | unknown[];

/** What `fetch` says when the network fails. */
export const networkError = (): TypeError => new TypeError('Failed to fetch');

export async function replyFor(exchange: Exchange, outgoing: Outgoing): Promise<PageReply> {
  const {
    request,
    entry,
    asking: { signal },
  } = exchange;
  const { head, body } = outgoing;
  const stopped = new AbortController();
  let { status = 200, headers: given = {}, type = body.type } = head;
  let bytes = body.file ? exchange.page.folder.bytes(body.file) : (body.bytes ?? '');
  if (head.origin) {
    const relink = movedFrom(head.origin, request.origin + exchange.basePath);
    given = relinkedHeaders(given, relink);
    if (isJsonType(type)) bytes = relinkedJson(textIn(bytes), relink);
  }
  const headers: HeaderMap = {
    ...given,
    ...(type && { 'content-type': type }),
    ...(entry.source && { 'x-mihawk-source': entry.source.replace(/[^ -~]+/g, encodeURIComponent) }),
  };
  let whole = Buffer.from(bytes);
  const [, from, to] = (body.file && status === 200 && /^bytes=(\d*)-(\d*)$/.exec(String(request.headers.range))) || [];
  if (from || to) {
    const start = from ? Number(from) : Math.max(0, whole.length - Number(to));
    const end = from && to ? Math.min(Number(to) + 1, whole.length) : whole.length;
    [status, headers['content-range']] =
      start < end ? [206, `bytes ${start}-${end - 1}/${whole.length}`] : [416, `bytes */${whole.length}`];
    whole = whole.subarray(start, end);
  }
  let chunks: Chunks = (body.stream as Chunks | undefined) ?? [whole];
  let format = (chunk: unknown): unknown => chunk;
  if (body.events) {
    const { events } = body;
    const played =
      'text' in events
        ? playedAfter(events.text, request.headers['last-event-id'] as string, head.pace)?.(stopped.signal)
        : events.source;
    [chunks, status] = played ? [played, status] : [[], 204];
    if ('source' in events) format = formatEvent;
    Object.assign(headers, { 'content-type': EVENT_STREAM_TYPE, 'cache-control': 'no-cache' });
  } else if (!body.stream)
    headers['content-length'] = (request.method === 'HEAD' && head.length) || String(whole.length);
  if (exchange.basePath && /^\/(?!\/)/.test(String(headers.location)))
    headers.location = exchange.basePath + headers.location;
  const isStreamed = !Array.isArray(chunks);
  const breaksAtOnce = head.fault !== undefined && head.fault !== 'truncate';
  if (!breaksAtOnce)
    Object.assign(entry, {
      status,
      replyHeaders: headers,
      replyBody: whole.subarray(0, exchange.page.config.limits.journalBodyBytes),
      replyIsWhole: !isStreamed,
    });
  exchange.log();
  if (head.delay || head.fault || isStreamed) exchange.announce('open');
  try {
    // As on a network, no reply comes in the task that asked.
    await (head.delay ? wait(delayOf(head), signal) : nextTurn());
    if (head.fault === 'hang') await untilAborted(new Promise(() => {}), signal);
    signal.throwIfAborted();
    if (breaksAtOnce) throw networkError();
  } catch (error) {
    exchange.announce('request');
    throw error;
  }
  const hasBody = request.method !== 'HEAD' && ![204, 205, 304].includes(status);
  if (!hasBody || !isStreamed) exchange.announce('request');
  if (isStreamed && hasBody) stopped.signal.addEventListener('abort', () => exchange.announce('request'));
  if (head.fault) chunks = [whole.subarray(0, whole.length / 2)];
  return { status, headers, body: hasBody ? streamOf(exchange, outgoing, chunks, format, stopped) : null };
}

function streamOf(
  { scope, request, asking: { signal } }: Exchange,
  { head, body }: Outgoing,
  chunks: Chunks,
  format: (chunk: unknown) => unknown,
  stopped: AbortController,
): ReadableStream<Uint8Array> {
  const source = Array.isArray(chunks) ? chunks.values() : chunks[Symbol.asyncIterator]();
  const { bytesPerSecond = Number.POSITIVE_INFINITY, fault } = head;
  const stop = (end?: () => void): void => {
    if (stopped.signal.aborted) return;
    stopped.abort();
    end?.();
    // Runs a generator's `finally`.
    Promise.resolve(source.return?.()).catch(() => {});
  };
  return new ReadableStream({
    start(stream) {
      signal.addEventListener('abort', () => stop(() => stream.error(signal.reason)), stopped);
      if (!body.events) return;
      const send: Connection['send'] = (message) => stream.enqueue(new TextEncoder().encode(formatMessage(message)));
      const connection: Connection = {
        kind: 'events',
        path: canonicalPath(request.path),
        send,
        close: () => stop(() => stream.close()),
      };
      scope.connections.add(connection);
      stopped.signal.addEventListener('abort', () => scope.connections.delete(connection));
    },
    async pull(stream) {
      try {
        // A source that never waits must not freeze the page.
        if (body.events) await nextTurn();
        const { done, value } = await source.next();
        if (done) return stop(() => (fault ? stream.error(networkError()) : stream.close()));
        const bytes = new Uint8Array(Buffer.from(format(value) as string));
        const slice = Math.ceil(Math.min(bytesPerSecond / 20, bytes.length));
        for (let at = 0; !stopped.signal.aborted; at += slice) {
          if (head.bytesPerSecond) await wait((slice / bytesPerSecond) * 1000, stopped.signal);
          stream.enqueue(bytes.subarray(at, at + slice));
          if (at + slice >= bytes.length) break;
        }
      } catch (error) {
        if (!stopped.signal.aborted) console.error(error);
        stop(() => stream.error(networkError()));
      }
    },
    cancel: () => stop(),
  });
}
