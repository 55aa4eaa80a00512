// Carries a reply to and from Koa's `ctx.status` and `ctx.body`, where user code expects it.

import { createReadStream } from 'node:fs';
import type { OutgoingHttpHeaders } from 'node:http';
import { parseJson, stringifyJson } from '../files/json';
import { outgoingFromResult } from '../reply/from-result';
import { type Body, headerSafe, mergeHeads, NO_BODY, type Outgoing } from '../reply/outgoing';
import { stringifyData } from '../rules/json-data';
import { isJsonType, TEXT_TYPE } from '../rules/media-types';
import type { HeaderMap } from '../rules/types';
import type { Exchange, LayerContext } from './exchange';
import { addCorsHeaders } from './layers/cors';
import { withContextHeaders } from './respond';

/** The status, if user code has set one. */
export function statusOnContext({ response }: LayerContext): number | undefined {
  return (response as { _explicitStatus?: boolean })._explicitStatus ? response.status : undefined;
}

export function isAnsweredByContext(ctx: LayerContext): boolean {
  return (
    statusOnContext(ctx) !== undefined || ctx.res.headersSent || ctx.respond === false || ctx.res.statusCode !== 404
  );
}

export function outgoingFromContext({ ctx, folder }: Exchange): Outgoing {
  const { body, status } = ctx;
  if (body === undefined) return { head: { status }, body: { type: TEXT_TYPE, bytes: ctx.message } };
  if (body === null) return { head: { status }, body: NO_BODY };
  const result = outgoingFromResult(body, [folder.root.path]);
  return { head: mergeHeads({ status }, result.head), body: result.body };
}

/**
 * Puts the answer on the context, and returns a function that reads it back. The body is parsed only if middleware
 * looks at it, and one that is left as it was keeps its very bytes.
 */
export function showOnContext(exchange: Exchange): () => void {
  const { ctx } = exchange;
  if (!exchange.outgoing || ctx.res.headersSent) return () => {};
  const { body } = exchange.outgoing;
  const { status = 200, headers, type = body.type, ...timing } = withContextHeaders(exchange, exchange.outgoing.head);
  const response = ctx.response as unknown as { _body: unknown };
  response._body = undefined;
  ctx.status = status;
  ctx.set({ ...headers, ...(type && { 'content-type': type }) });
  let shown: { value: unknown; json?: string } | undefined;
  let current: { value: unknown } | undefined;
  Object.defineProperty(response, '_body', {
    configurable: true,
    get() {
      shown ??= showable(body, type);
      return (current ?? shown).value;
    },
    set(value) {
      current = { value };
    },
  });
  return () => {
    const isReplaced = current !== undefined && current.value !== shown?.value;
    const isMutated = shown?.json !== undefined && shown.json !== stringifyData(shown.value);
    const isKept = !isReplaced && !isMutated;
    if (isKept && body.file) (shown?.value as Body['stream'])?.destroy();
    const next = isKept
      ? { head: { status: ctx.status, type: type === '' ? type : undefined }, body }
      : outgoingFromContext(exchange);
    exchange.outgoing = { head: { ...timing, ...next.head }, body: next.body };
  };
}

function showable({ bytes, file, stream }: Body, type: string | undefined): { value: unknown; json?: string } {
  if (file) return { value: createReadStream(file).on('error', () => {}) };
  if (!bytes?.length || !isJsonType(type)) return { value: stream ?? bytes };
  try {
    const value = parseJson(bytes.toString());
    return { value, json: stringifyJson(value) };
  } catch {
    return { value: bytes };
  }
}

/** Gives our headers to a reply that user code writes straight to Node's response. */
export function coverDirectWrites(exchange: Exchange): void {
  const { req, res } = exchange.ctx;
  const { writeHead } = res;
  exchange.hosted?.undo.push(() => Object.assign(res, { writeHead }));
  res.writeHead = ((status: number, ...rest: unknown[]) => {
    if (!exchange.sentHeaders) {
      const given = rest.at(-1);
      if (typeof given === 'object' && given && !Array.isArray(given)) {
        for (const [name, value] of Object.entries(rest.pop() as OutgoingHttpHeaders)) res.setHeader(name, value ?? '');
      }
      const headers = { ...res.getHeaders(), 'x-mihawk-source': headerSafe(exchange.source ?? '') } as HeaderMap;
      if (exchange.allowsCors) addCorsHeaders(req, headers);
      for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
      exchange.sentHeaders = headers;
    }
    return Reflect.apply(writeHead, res, [status, ...rest]);
  }) as typeof writeHead;
}
