import { isUtf8 } from 'node:buffer';
import { movedFrom, relinkedHeaders, relinkedJson } from '../core/reply/links';
import type { Outgoing } from '../core/reply/outgoing';
import { isJsonType } from '../core/rules/media-types';
import type { MockContext } from './context';
import { basePathOf } from './layers/scope';

/** The address that this request's client knows us by. */
export function ownOriginOf(ctx: MockContext): string {
  // It goes into JSON and headers as it is, and any client can send any Host.
  return `${ctx.protocol}://${ctx.host.replace(/[^\w.:[\]-]/g, '')}${basePathOf(ctx)}`;
}

/** Points the links of a recorded reply at this server. */
export function withOwnLinks(ctx: MockContext, { head, body }: Outgoing): Outgoing {
  const relink = movedFrom(head.origin as string, ownOriginOf(ctx));
  const { bytes } = body;
  const isText =
    bytes !== undefined && isJsonType(head.type ?? body.type) && (typeof bytes === 'string' || isUtf8(bytes));
  return {
    head: { ...head, headers: head.headers && relinkedHeaders(head.headers, relink) },
    body: { ...body, usual: undefined, ...(isText && { bytes: relinkedJson(bytes.toString(), relink) }) },
  };
}
