import { isUtf8 } from 'node:buffer';
import { stackOf, userFrames } from '../../code/stack';
import type { Config } from '../../config/config';
import { LOG_LEVELS, type LogLevel } from '../../config/schema';
import { displayPath, FileError, messageOf, UserError } from '../../files/errors';
import type { RouteGlob } from '../../rules/route-glob';
import { compileRouteGlob } from '../../rules/route-glob';
import type { Exchange } from '../exchange';
import { isHttpError } from '../layers/errors';
import { Output } from './output';
import { RequestLine } from './request-line';
import { paint, printable } from './style';

const SECRET_HEADER = /^(proxy-)?authorization$/i;
const INFO = LOG_LEVELS.indexOf('info');
const SHOWN_BODY_BYTES = 4096;

export class Log {
  private readonly output = new Output();
  private level = 0;
  private ignored: RouteGlob[] = [];

  configure({ logLevel, logConfig, logFile }: Config): void {
    this.output.copyTo(logFile);
    this.level = LOG_LEVELS.indexOf(logLevel);
    this.ignored = (logConfig?.ignoreRoutes ?? []).filter(Boolean).map((glob) => compileRouteGlob(glob));
  }

  shows(level: LogLevel): boolean {
    return this.level >= LOG_LEVELS.indexOf(level);
  }

  ignores(method: string, path: string): boolean {
    return this.ignored.some((matches) => matches(method, path));
  }

  /** For text that is ours, and may be painted. */
  print(text: string): void {
    if (this.shows('info')) this.output.print(text);
  }

  info(message: string): void {
    this.print(paint('dim', printable(message)));
  }

  verbose(message: string): void {
    if (this.shows('verbose')) this.info(message);
  }

  warn(message: string): void {
    if (this.shows('warn')) this.output.print(`${paint('yellow', 'warning')} ${printable(message)}`);
  }

  error(error: unknown, context = ''): void {
    if (this.shows('error')) this.output.print(`${paint('red', 'error')} ${printable(describeError(error) + context)}`);
  }

  request(exchange: Exchange): void {
    const { ctx, error } = exchange;
    if (
      this.level >= INFO &&
      !(ctx.disableLogPrint ?? (this.ignored.length > 0 && this.ignores(ctx.method, ctx.path)))
    ) {
      this.output.print(new RequestLine(exchange));
      if (this.level > INFO) this.output.print(paint('dim', `    ${printable(wholeRequest(exchange))}`));
    }
    if (error !== undefined && !isHttpError(error) && !(error instanceof UserError && error.status < 500))
      this.error(error);
  }

  flushNow(): void {
    this.output.flushNow();
  }

  flush(): Promise<void> {
    return this.output.flush();
  }
}

function wholeRequest({ ctx: { req }, body: { bytes } }: Exchange): string {
  const lines = Object.entries(req.headers).map(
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

/** A user's mistake with the frames of their own code; anything else with its whole stack. */
function describeError(error: unknown): string {
  if (!(error instanceof UserError)) return stackOf(error) || messageOf(error);
  const callers = error instanceof FileError ? userFrames(error.cause).slice(1, 6) : [];
  return [error.message, ...callers.map(({ file, line, column }) => `at ${displayPath(file)}:${line}:${column}`)].join(
    '\n',
  );
}
