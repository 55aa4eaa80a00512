import { stripVTControlCharacters } from 'node:util';
import { stackOf, userFrames } from '../code/stack';
import type { Config } from '../config/config';
import { LOG_LEVELS, type LogLevel } from '../config/schema';
import { messageOf, UserError } from '../core/errors';
import type { RouteGlob } from '../core/rules/route-glob';
import { compileRouteGlob } from '../core/rules/route-glob';
import { displayPath, FileError } from '../files/errors';
import { jsonLine, Output } from './output';
import type { RequestLine } from './request-line';
import { paint, printable } from './style';

export class Log {
  private readonly output = new Output();
  private level = 0;
  private ignored: RouteGlob[] = [];

  private isJson = false;

  configure({ logLevel, logConfig, logFile, logFormat }: Config): void {
    this.isJson = logFormat === 'json';
    this.output.isJson = this.isJson;
    this.output.copyTo(logFile);
    this.level = LOG_LEVELS.indexOf(logLevel);
    this.ignored = (logConfig?.ignoreRoutes ?? []).filter(Boolean).map((glob) => compileRouteGlob(glob));
  }

  shows(level: LogLevel): boolean {
    return this.level >= LOG_LEVELS.indexOf(level);
  }

  ignores(method: string, path: string): boolean {
    return this.ignored.length > 0 && this.ignored.some((matches) => matches(method, path));
  }

  /** For text that is ours, and may be painted. */
  print(text: string | RequestLine): void {
    if (!this.shows('info')) return;
    if (!this.isJson) this.output.print(text);
    else
      this.output.print(
        jsonLine('info', typeof text === 'string' ? { message: stripVTControlCharacters(text).trim() } : text.fields),
      );
  }

  info(message: string): void {
    this.print(paint('dim', printable(message)));
  }

  verbose(message: string): void {
    if (this.shows('verbose')) this.info(message);
  }

  warn(message: string): void {
    if (!this.shows('warn')) return;
    this.output.print(
      this.isJson ? jsonLine('warn', { message }) : `${paint('yellow', 'warning')} ${printable(message)}`,
    );
  }

  error(error: unknown, context = ''): void {
    if (!this.shows('error')) return;
    const message = describeError(error) + context;
    this.output.print(this.isJson ? jsonLine('error', { message }) : `${paint('red', 'error')} ${printable(message)}`);
  }

  flushNow(): void {
    this.output.flushNow();
  }

  flush(): Promise<void> {
    return this.output.flush();
  }
}

/** A user's mistake with the frames of their own code; anything else with its whole stack. */
function describeError(error: unknown): string {
  if (!(error instanceof UserError)) return stackOf(error) || messageOf(error);
  const callers = error instanceof FileError ? userFrames(error.cause).slice(1, 6) : [];
  return [error.message, ...callers.map(({ file, line, column }) => `at ${displayPath(file)}:${line}:${column}`)].join(
    '\n',
  );
}
