// Carries a reply to and from Koa's `ctx.status` and `ctx.body`, where user code expects it.

import { createReadStream } from 'node:fs';
import { parseJson, stringifyJson } from '../core/json';
import { outgoingFromResult } from '../core/reply/from-result';
import type { Head } from '../core/reply/outgoing';
import { type Body, headFromHeaders, mergeHeads, NO_BODY, type Outgoing } from '../core/reply/outgoing';
import { stringifyData } from '../core/rules/json-data';
import { isJsonType, TEXT_TYPE } from '../core/rules/media-types';
import type { MockContext } from './context';
import { visitOf } from './context';

/** The status, if user code has set one. */
export function statusOnContext({ response }: MockContext): number | undefined {
  return (response as { _explicitStatus?: boolean })._explicitStatus ? response.status : undefined;
}

export function isAnsweredByContext(ctx: MockContext): boolean {
  return (
    statusOnContext(ctx) !== undefined || ctx.res.headersSent || ctx.respond === false || ctx.res.statusCode !== 404
  );
}

/** Takes over the headers that user code set through Koa, which win over the file's. */
export function withContextHeaders({ res }: MockContext, head: Head): Head {
  const names = res.getHeaderNames();
  if (names.length === 0) return head;
  const own = headFromHeaders(undefined, Object.entries(res.getHeaders()));
  for (const name of names) res.removeHeader(name);
  return mergeHeads(head, own);
}

export function outgoingFromContext(ctx: MockContext): Outgoing {
  const { folder } = visitOf(ctx);
  const { body, status } = ctx;
  if (body === undefined) return { head: { status }, body: { type: TEXT_TYPE, bytes: ctx.message } };
  if (body === null) return { head: { status }, body: NO_BODY };
  const result = outgoingFromResult(body, folder, [folder.root.path]);
  return { head: mergeHeads({ status }, result.head), body: result.body };
}

/**
 * Puts the answer on the context, and returns a function that reads it back. The body is parsed only if middleware
 * looks at it, and one that is left as it was keeps its very bytes.
 */
export function showOnContext(ctx: MockContext, { head, body }: Outgoing): () => Outgoing {
  const { status = 200, headers, type = body.type, ...timing } = withContextHeaders(ctx, head);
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
      : outgoingFromContext(ctx);
    return { head: { ...timing, ...next.head }, body: next.body };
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
