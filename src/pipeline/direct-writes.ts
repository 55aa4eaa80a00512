import type { OutgoingHttpHeaders } from 'node:http';
import { isPlainObject } from '../core/json';
import type { HeaderMap } from '../core/rules/types';
import { headerSafe } from '../reply/send';
import type { MockContext } from './context';
import { slot } from './context';
import { addCorsHeaders, allowsCors } from './layers/cors';
import { lend } from './lend';

/** The user code that may be writing straight to Node's response. */
const writer = slot<string | undefined>();

export const noteWriter = writer.set;

export function endDirectWrites(ctx: MockContext): void {
  if (writer.of(ctx)) writer.set(ctx, undefined);
}

/** Gives our headers to such a reply. */
export function coverDirectWrites(ctx: MockContext): void {
  const { req, res } = ctx;
  const { writeHead } = res;
  lend(ctx, res, {
    writeHead(status: number, ...rest: unknown[]) {
      const source = writer.of(ctx);
      if (source) {
        const given = isPlainObject(rest.at(-1)) ? (rest.pop() as OutgoingHttpHeaders) : {};
        for (const [name, value] of Object.entries(given)) res.setHeader(name, value ?? '');
        const headers = { ...res.getHeaders(), 'x-mihawk-source': headerSafe(source) } as HeaderMap;
        if (allowsCors(ctx)) addCorsHeaders(req, headers);
        for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
      }
      return Reflect.apply(writeHead, res, [status, ...rest]);
    },
  });
}
