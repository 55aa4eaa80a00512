import type { Call } from '../call';
import { type Awaitable, andThen } from '../platform';
import type { Body, Outgoing } from '../reply/outgoing';
import { mergeHeads } from '../reply/outgoing';
import type { MockFile } from '../routes/route-table';
import type { FileMock } from '../routes/selection';
import { contentTypeOf, EVENT_STREAM_TYPE, JSON_TYPE, textIn } from '../rules/media-types';
import { runCode } from './user-code';

interface Given {
  data?: unknown;
  total?: number;
}

/** Runs a logic file over its data file, or over `given` where something else has produced the data. */
export function answerFromLogic(
  call: Call,
  mock: FileMock,
  logicFile: MockFile,
  given: Given = {},
): Awaitable<Outgoing> {
  return andThen(call.runtime.readBody(), () => runLogic(call, mock, logicFile, given));
}

function runLogic(call: Call, mock: FileMock, logicFile: MockFile, { data: given, total }: Given): Awaitable<Outgoing> {
  const { folder, request } = call;
  const logic = folder.logic(logicFile);
  const ownType = mock.data?.role === 'content' ? contentTypeOf(mock.data.extension || 'bin') : undefined;
  const data = given ?? (mock.data ? folder.contents(mock.data) : {});
  // A string result is sent as it is, so a JSON file that holds one needs its quotes back.
  const whenSilent = !ownType && typeof data === 'string' ? JSON.stringify(data) : data;
  const { path } = logicFile;
  const bases = [path.slice(0, Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\'))), folder.root.path];
  const running = runCode(
    call,
    { file: path, bases, whenSilent, source: (mock.data ?? logicFile).label, code: logic, toolkitAt: 2 },
    (toolkit) => logic(data, request, total === undefined ? toolkit : Object.assign(toolkit, { total })),
  );
  return andThen(running as Awaitable<Outgoing>, (result) => asFromFile(result, mock, ownType, data));
}

function asFromFile(result: Outgoing, mock: FileMock, ownType: string | undefined, data: unknown): Outgoing {
  if (ownType === EVENT_STREAM_TYPE && result.body.bytes !== undefined && !isWholeReply(result)) {
    result.body = { type: ownType, events: { text: textIn(result.body.bytes) } };
  }
  // Text or bytes made from `page.html` are still HTML.
  const keepsType = ownType && !isWholeReply(result) && (result.body.bytes === data || !isJsonStructure(result.body));
  return {
    head: mergeHeads(mock.head, result.head),
    body: keepsType ? { ...result.body, type: ownType } : result.body,
  };
}

/** `reply()` and a `Response` bring headers, and with them their own type. */
function isWholeReply({ head }: Outgoing): boolean {
  return head.headers !== undefined;
}

function isJsonStructure({ type, bytes = '' }: Body): boolean {
  return type === JSON_TYPE && /^\s*[[{]/.test(textIn(bytes));
}
