import { SourceMap } from 'node:module';
import { messageOf } from '../core/errors';
import { FileError } from '../files/errors';
import { adviceOn } from './advice';

/** Every user file that has been loaded, with its source map if it was compiled. */
const sourceMaps = new Map<string, string | undefined>();
const FRAME = /^(\s+at (?:async )?(?:.*? \()?)((?:\/|[A-Za-z]:\\|\\\\).*?):(\d+):(\d+)(\)?)$/gm;
let stacksAreMapped = false;

export function rememberSourceMap(file: string, map: string | undefined): void {
  sourceMaps.set(file, map);
}

/** Makes every stack in this process point at source lines. Only for a process that we own. */
export function mapAllStacks(): void {
  stacksAreMapped = true;
  Error.prepareStackTrace = (error, frames) =>
    mapStack([Error.prototype.toString.call(error), ...frames].join('\n    at '));
}

function mapStack(stack: string): string {
  return stack.replace(FRAME, (frame, before, file, line, column, after) => {
    const map = sourceMaps.get(file);
    if (!map) return frame;
    const entry = new SourceMap(JSON.parse(map)).findEntry(line - 1, column - 1);
    if (!('originalLine' in entry)) return frame;
    return `${before}${file}:${entry.originalLine + 1}:${entry.originalColumn + 1}${after}`;
  });
}

export function stackOf(error: unknown): string {
  const stack = (error as Error | undefined)?.stack;
  if (typeof stack !== 'string') return '';
  return stacksAreMapped ? stack : mapStack(stack);
}

/** The frames of a stack that lie in the user's mock code. */
export function userFrames(error: unknown): { file: string; line: number; column: number }[] {
  return [...stackOf(error).matchAll(FRAME)]
    .map(([, , file, line, column]) => ({ file: file as string, line: Number(line), column: Number(column) }))
    .filter(({ file }) => sourceMaps.has(file));
}

let lastEntered: { file: string; user: { closed?: boolean } } | undefined;

export function noteEntered(file: string, user: { closed?: boolean }): void {
  lastEntered = { file, user };
}

/** The file that was last called, while its request is open. A loop of promises is seldom on the stack itself. */
export function unfinishedUserCode(): { file: string } | undefined {
  return lastEntered?.user.closed === false ? lastEntered : undefined;
}

/** The innermost line of mock code that has led to this call. */
export function runningUserCode(): ReturnType<typeof userFrames>[number] | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 200;
  const error = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return userFrames(error)[0];
}

/** Lays an error at the line of user code that threw it, or else at `file`. */
export function blame(error: unknown, file: string): FileError {
  if (error instanceof FileError) return error;
  const [frame] = userFrames(error);
  const name = (error as Error | undefined)?.name;
  const reason = name && name !== 'Error' ? `${name}: ${messageOf(error)}` : messageOf(error);
  return new FileError(frame?.file ?? file, reason + adviceOn(reason, frame?.file ?? file), frame, { cause: error });
}
