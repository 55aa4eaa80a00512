import { isUtf8 } from 'node:buffer';
import { isHttpError, StoreError, UserError } from '../core/errors';
import type { RequestHeaders } from '../core/rules/types';
import { splitUrl } from '../core/rules/url-path';
import type { JournalEntry } from '../core/scope/journal';
import { RequestLine } from '../log/request-line';
import type { MockContext } from './context';
import { isHandshake, visitOf } from './context';
import { bodyOf } from './request-body';

export function logRequest(ctx: MockContext, entry: JournalEntry, error: unknown): void {
  const { log } = visitOf(ctx).server;
  const isRefusal = error instanceof UserError && (error.status < 500 || error instanceof StoreError);
  if (log.shows('info') && !(ctx.disableLogPrint ?? log.ignores(entry.method, ctx.path))) {
    const { res } = ctx;
    const status = entry.status === 101 || res.headersSent ? (entry.status ?? res.statusCode) : 0;
    const hasEnded = error || status === 101 || res.writableEnded;
    const remark = entry.note ?? (isRefusal ? error.message : hasEnded ? undefined : 'the client left');
    log.print(
      new RequestLine(
        isHandshake(ctx) ? 'WS' : entry.method,
        entry.operation ? `${splitUrl(ctx.originalUrl).path} ${entry.operation}` : ctx.originalUrl,
        status,
        entry.duration ?? 0,
        entry.source,
        remark,
      ),
    );
    if (log.shows('verbose')) log.info(`    ${wholeRequest(entry.headers, bodyOf(ctx).bytes)}`);
  }
  if (error !== undefined && !isHttpError(error) && !isRefusal) log.error(error);
}

const SECRET_HEADER = /^(proxy-)?authorization$/i;

const SHOWN_BODY_BYTES = 4096;

function wholeRequest(headers: RequestHeaders, bytes: Buffer | undefined): string {
  const lines = Object.entries(headers).map(
    ([name, value]) => `${name}: ${SECRET_HEADER.test(name) ? '[hidden]' : value}`,
  );
  if (bytes?.length) {
    const rest = bytes.length > SHOWN_BODY_BYTES ? `… (${bytes.length} bytes in all)` : '';
    lines.push(
      '',
      isUtf8(bytes) ? bytes.toString('utf8', 0, SHOWN_BODY_BYTES) + rest : `(${bytes.length} bytes, not text)`,
    );
  }
  return lines.join('\n').replaceAll('\r\n', '\n');
}
